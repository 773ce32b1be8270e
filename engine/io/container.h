/* Choosing how an export is stored, from its file name and what the user asked for. */
#pragma once

#include "base/signal.h"
#include "io/metadata.h"

#define QV_ENCODING_AUTO (-1)

typedef struct {
    SF_INFO info; /* its rate differs from the signal's where the codec needs that */
    QvEncoding encoding;
} QvContainer;

/* `wanted` is a QvEncoding, or QV_ENCODING_AUTO for that of `metadata` or the next better one.
 * `metadata` may be NULL. Messages name the file. */
bool qv_container_choose(QvContainer *container, const char *path, const QvSignal *signal,
                         const QvMetadata *metadata, int wanted, GError **error);

/* The usual extensions of files that can be opened. */
#define QV_SOUND_SUFFIX_LIST                                                                       \
    "wav", "flac", "mp3", "ogg", "oga", "opus", "m4a", "aac", "aif", "aiff", "aifc", "caf", "au",  \
        "w64", "rf64", "wma", "wv", "ape", "mka", "mp4", "webm"
extern const char *const QV_SOUND_SUFFIXES[];
