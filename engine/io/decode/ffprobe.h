/* Asking ffprobe about a file, and running ffmpeg on it. They get it as descriptor 3, so its name
 * never meets their option or protocol parsers, and they may read only containers that hold their
 * own data. */
#pragma once

#include "io/decode/decoder.h"

#include <gio/gio.h>

/* The input stops at the offset `end`, unless that is 0. `before` and `after` are the words around
 * it, each list ending in NULL. Complaints go to the file `log`, which cannot fill up and block the
 * child as a pipe would, or nowhere for −1. */
GSubprocess *qv_ffmpeg_start(const QvDecoding *decoding, int64_t end, const char *const *before,
                             const char *const *after, int log, GError **error);

typedef struct {
    char *format;          /* as ffmpeg names it */
    GPtrArray *bystanders; /* the names of the codecs of pictures and subtitles */
    bool video;
    double origin_s;         /* a video's time zero, on ffmpeg's clock */
    double likely_s;         /* for progress */
    double promised_s;       /* what the file itself says, or 0 */
    int64_t declared_frames; /* what remains without the encoder's padding, or 0 */
} QvProbe;

/* Also gives the decoding its shape, and its metadata what the survey has not found. */
bool qv_probe_make(QvProbe *probe, QvDecoding *decoding, GError **error);
void qv_probe_clear(QvProbe *probe);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(QvProbe, qv_probe_clear)
