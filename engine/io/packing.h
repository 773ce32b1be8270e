/* Putting metadata into one export, and keeping count of what does not go in. */
#pragma once

#include "io/metadata.h"

typedef struct {
    const QvMetadata *metadata;
    int rate; /* of the sound before any resampling, in whose frames the cues are */
    int64_t frames;
    int channels;
    bool same_shape; /* the export has the rate and length of the source */
    GPtrArray *lost; /* as in QvMetadata; borrowed */
} QvPacking;

/* What a container has room for, beside the QvFamily bits of the chunks that it takes. */
enum {
    QV_HOLDS_CUES = 1 << 8,
    QV_HOLDS_CHAPTERS = 1 << 9,
    QV_HOLDS_SAMPLER = 1 << 10,
    QV_HOLDS_PICTURES = 1 << 11,
    QV_HOLDS_SPEAKERS = 1 << 12,
    QV_HOLDS_B_FORMAT = 1 << 13,
};

/* Whether a chunk is of one of `families`, and still true of the export. */
bool qv_packing_carries(const QvPacking *packing, const QvChunk *chunk, int families);

/* Names in `lost` all that a container which `holds` only so much goes without. Tags, and finer
 * points of the rest, are named by their writers. */
void qv_packing_count_losses(const QvPacking *packing, int holds);

int64_t qv_packing_milliseconds(const QvPacking *packing, int64_t frame);
