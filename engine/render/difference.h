/* One block of what a gain field changes in a source. Private to masked.c. Any thread may call
 * these; each returns NULL when the block is unchanged. */
#pragma once

#include "render/sampler.h"
#include "transform/tiers.h"
#include "transform/timeline.h"

/* A block is 8 guards long, with its result in the middle 6. */
#define QV_GUARDS_IN_BLOCK 8
#define QV_GUARDS_IN_HOP 6

/* A block is handled in this many equal parts. Its result spills one part past each end of its hop,
 * and fades across to the next block's, so what little two blocks disagree cannot click. */
#define QV_BLOCK_PARTS 128

/* What all the blocks of one tier share. */
typedef struct {
    const QvLayout *layout;
    QvTier bands;
    double upper_crossing_hz; /* that of the tier above, or endless */
    int level;
    int64_t length; /* of a block with its guards */
    QvNsgt *nsgt;
} QvTierFrame;

/* Makes `nsgt`, which the caller owns. */
void qv_difference_prepare(QvTierFrame *tier, const QvSettings *settings, int rate);

/* The tier's samples from `start`, for one hop with its spill. */
QvBuffer *qv_difference_of_bands(QvSignal *source, const QvField *field, const QvTierFrame *tier,
                                 int64_t start);

QvBuffer *qv_difference_of_windows(QvSignal *source, const QvField *field,
                                   const QvTimeline *timeline, int64_t start, int64_t frames);
