/* What a recording carries besides its samples. */
#pragma once

#include "base/limits.h"
#include "base/progress.h"

#include <sndfile.h>

typedef enum {
    QV_ENCODING_PCM16,
    QV_ENCODING_PCM24,
    QV_ENCODING_PCM32,
    QV_ENCODING_FLOAT,
    QV_ENCODING_DOUBLE,
    QV_ENCODING_PCM8,
    QV_ENCODING_ULAW,
    QV_ENCODING_ALAW,
    QV_ENCODING_LOSSY,
} QvEncoding;

/* The names of all but QV_ENCODING_LOSSY, which a user cannot ask for. */
extern const char *const QV_ENCODING_NAMES[];

/* By SF_STR_*, as ffmpeg names them; NULL for those that are not carried over. */
extern const char *const QV_TAG_NAMES[SF_STR_LAST + 1];

typedef struct {
    int64_t frame;
    char *name;
} QvCue;

typedef struct {
    char *container, *codec; /* names for people */
    QvEncoding encoding;
    char *tags[SF_STR_LAST + 1];      /* by SF_STR_*, or NULL */
    GPtrArray *more_tags;             /* "NAME=value", for which only FLAC, Ogg and MP3 have room */
    GBytes *cover;                    /* an image file, or NULL */
    GArray *cues;                     /* of QvCue */
    int channel_map[QV_MAX_CHANNELS]; /* SF_CHANNEL_MAP_*; all zero when the file has none */
} QvMetadata;

QvMetadata *qv_metadata_new(void);
void qv_metadata_free(QvMetadata *metadata);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvMetadata, qv_metadata_free)

/* A copy for the same sound made `factor` times as long: its cues, regions and loops move along. */
QvMetadata *qv_metadata_stretch(const QvMetadata *metadata, double factor);

void qv_metadata_read(QvMetadata *metadata, SNDFILE *file, const SF_INFO *info);

/* A copy in UTF-8, or NULL for no text. What is not UTF-8 already is nearly always Latin-1. */
char *qv_tag_text(const char *bytes);

/* Gives `file` whatever its format has room for, before any samples are written.
 * `rate_ratio` is its rate over the source's. */
void qv_metadata_write(const QvMetadata *metadata, SNDFILE *file, const SF_INFO *info,
                       double rate_ratio);

/* Sets the map from a WAVE speaker mask, if that names exactly `channels` speakers. */
void qv_metadata_set_speakers(QvMetadata *metadata, uint32_t mask, int channels);

/* The speaker mask that FLAC and Ogg imply for a channel count; 0 for mono, stereo or many. */
uint32_t qv_speakers_implied(int channels);

/* Ogg orders surround channels its own way: the WAVE channel stored in Ogg's slot `slot`. */
int qv_speakers_from_ogg(int slot, int channels);

/* libsndfile keeps the cause of a failed open in a global, so all opens go through these. */
SNDFILE *qv_sndfile_open_fd(int fd, SF_INFO *info, GError **error);
SNDFILE *qv_sndfile_create(SF_VIRTUAL_IO *io, void *data, SF_INFO *info, GError **error);
