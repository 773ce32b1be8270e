/* Choosing how an export is stored, from its file name and what the user asked for. */
#pragma once

#include "base/signal.h"
#include "io/metadata.h"

#define QV_ENCODING_AUTO (-1)

/* The widest range of any lossy format: 256 kbit/s for each channel. */
#define QV_MIN_BITRATE_KBPS 6
#define QV_MAX_BITRATE_KBPS (256 * QV_MAX_CHANNELS)

typedef struct {
    SF_INFO info; /* its rate differs from the signal's where the codec needs that */
    QvEncoding encoding;
} QvContainer;

/* `wanted` is a QvEncoding, or QV_ENCODING_AUTO for that of `metadata` or the next better one.
 * `metadata` may be NULL. Messages name the file. */
bool qv_container_choose(QvContainer *container, const char *path, const QvSignal *signal,
                         const QvMetadata *metadata, int wanted, GError **error);

/* Refuses a bit rate that the codec never has, and lowers the sample rate if that needs it. */
bool qv_container_fit_bitrate(QvContainer *container, const char *path, int kbps, GError **error);

/* Whether the name is that of an MP3, Ogg or Opus file. */
bool qv_container_is_lossy(const char *path);

/* The usual extensions of files that can be opened. */
#define QV_SOUND_SUFFIX_LIST                                                                       \
    "wav", "flac", "mp3", "ogg", "oga", "opus", "m4a", "aac", "aif", "aiff", "aifc", "caf", "au",  \
        "w64", "rf64", "wma", "wv", "ape", "mka", "mp4", "webm"
extern const char *const QV_SOUND_SUFFIXES[];
