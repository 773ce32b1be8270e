/* The ways of getting from samples to a file. Private to export.c; one thread at a time. */
#pragma once

#include "io/atomic-file.h"
#include "io/container.h"
#include "io/packing.h"

typedef struct QvEncoder QvEncoder;

/* The first member of every kind of encoder. */
struct QvEncoder {
    /* Takes a few thousand interleaved frames: int16_t for 16 bits and the companded encodings,
     * int32_t from the top bit down for other integers, double for floating point, and float for
     * the lossy codecs. */
    bool (*write)(QvEncoder *encoder, const void *samples, int64_t frames);
    /* Completes the file if it is `wanted`, and frees the encoder. */
    bool (*close)(QvEncoder *encoder, bool wanted);
    int order[QV_MAX_CHANNELS]; /* the channel for each place in a frame */
    int bitrate_kbps;           /* the nearest to that asked for */
};

typedef struct {
    const QvContainer *container;
    const QvPacking *packing;
    int bitrate_kbps; /* or 0 */
    QvAtomicFile *file;
} QvEncoderSpec;

/* Each writes the start of the file, and names in the packing what it cannot keep. */
QvEncoder *qv_encoder_new_sndfile(const QvEncoderSpec *spec, GError **error);
QvEncoder *qv_encoder_new_vorbis(const QvEncoderSpec *spec, GError **error);
QvEncoder *qv_encoder_new_opus(const QvEncoderSpec *spec, GError **error);
