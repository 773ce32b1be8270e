/* What a recording carries besides its samples. Immutable once its source is open. */
#pragma once

#include "base/limits.h"
#include "io/bytes.h"

#include <sndfile.h>

/* All that one file carries. What comes after that much is left out, and named in `lost`. */
#define QV_MAX_METADATA_BYTES (64 << 20)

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

/* Of one stored sample; 0 for QV_ENCODING_LOSSY. */
int qv_encoding_bytes(QvEncoding encoding);

/* By SF_STR_*, as ffmpeg names them; NULL for those that are not carried over. */
extern const char *const QV_TAG_NAMES[SF_STR_LAST + 1];

typedef struct {
    int64_t frame;
    char *name;     /* or NULL */
    int64_t frames; /* the length of a region; 0 for a point */
    char *note;     /* or NULL */
    uint32_t id;    /* by which other chunks may refer to it */
} QvCue;

/* Numbered as in a WAV's smpl chunk. */
enum {
    QV_LOOP_FORWARD,
    QV_LOOP_ALTERNATING,
};

typedef struct {
    int64_t start, end; /* the end is the first frame after it */
    uint32_t id, kind, fraction, repeats;
} QvLoop;

/* How a sampler plays the sound. */
typedef struct {
    bool has_root, has_zone;
    double root_key;                   /* the MIDI key of the sound as it is, with its fraction */
    uint32_t maker[2], smpte[2];       /* a maker's own numbers, and a time code */
    GBytes *own;                       /* that maker's data, or NULL */
    int zone_key, zone_cents, gain_db; /* the key that plays it as it is, and corrections */
    uint8_t zone[4];                   /* the lowest and highest key, then velocity */
    GArray *loops;                     /* of QvLoop */
} QvSampler;

/* The role of a picture is numbered as in ID3 and FLAC. */
#define QV_FRONT_COVER 3

typedef struct {
    GBytes *image;
    char *description;
    uint32_t role;
} QvPicture;

/* Containers that can hold one another's chunks. */
typedef enum {
    QV_FAMILY_WAVE = 1,
    QV_FAMILY_RIFX = 2, /* big-endian WAVE, which is not written */
    QV_FAMILY_W64 = 4,  /* a chunk whose GUID stands for no WAVE name */
    QV_FAMILY_AIFF = 8,
    QV_FAMILY_CAF = 16,
    QV_FAMILY_FLAC = 32,
    QV_FAMILY_ID3 = 64,
} QvFamily;

#define QV_CHUNK_ID_BYTES 16

/* A chunk, block or frame that is carried over as it is. */
typedef struct {
    QvFamily family;
    char id[QV_CHUNK_ID_BYTES]; /* four letters; only W64 uses the rest */
    bool early;                 /* it came before the sound */
    GBytes *body;
} QvChunk;

typedef struct {
    char *container, *codec; /* names for people */
    QvEncoding encoding;
    int rate;                    /* of the sound that the chunks describe, */
    int64_t frames;              /* and its length */
    char *tags[SF_STR_LAST + 1]; /* by SF_STR_*, or NULL */
    GPtrArray *more_tags;        /* "NAME=value" */
    GArray *pictures;            /* of QvPicture */
    GArray *cues;                /* of QvCue */
    bool chapters;               /* the cues are chapters, which tags can hold too */
    QvSampler sampler;
    GArray *chunks;                   /* of QvChunk */
    int channel_map[QV_MAX_CHANNELS]; /* SF_CHANNEL_MAP_*; zero for a channel with no label */
    bool map_stated;                  /* the file says so, even if it says that there is none */
    bool b_format;                    /* the channels are ambisonic, as a WAV marks them */
    GPtrArray *lost;                  /* names for people of what no export will have */
    size_t bytes;                     /* counted by qv_metadata_afford */
} QvMetadata;

QvMetadata *qv_metadata_new(void);
void qv_metadata_free(QvMetadata *metadata);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvMetadata, qv_metadata_free)

/* A copy for the same sound made `factor` times as long: its cues, regions and loops move along. */
QvMetadata *qv_metadata_stretch(const QvMetadata *metadata, double factor);

/* Whether there is room for one more item of `size` bytes, which is then counted. */
bool qv_metadata_afford(QvMetadata *metadata, size_t size);

/* A stretch of a file, or NULL if it could never be afforded. It is not counted. */
GBytes *qv_metadata_load(QvMetadata *metadata, int fd, int64_t offset, int64_t size);

/* These copy what they are given, if there is room. The cue is borrowed, and NULL if not. */
QvCue *qv_metadata_add_cue(QvMetadata *metadata, int64_t frame, const char *name);
void qv_metadata_add_chunk(QvMetadata *metadata, QvChunk chunk, QvCursor body);

/* Sets a cue's name or note. Empty text leaves it alone. */
void qv_metadata_set_text(QvMetadata *metadata, char **field, const char *text);

/* Chapters are given in milliseconds, before the rate is known; an end of 0 is none. The source
 * then calls qv_metadata_set_shape, once. A file that has cues of its own gets no chapters. */
QvCue *qv_metadata_add_chapter(QvMetadata *metadata, int64_t start_ms, int64_t end_ms,
                               const char *name);
void qv_metadata_set_shape(QvMetadata *metadata, int rate, int64_t frames);

/* Adds a name to such a list as `lost`, unless it is there. A long list ends in "and more". */
void qv_losses_add(GPtrArray *losses, const char *format, ...) G_GNUC_PRINTF(2, 3);
