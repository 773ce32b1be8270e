/* One block of what a gain field changes in a source. Private to masked.c. Any thread may call
 * these; each returns NULL when the block is unchanged. */
#pragma once

#include "edit/field.h"
#include "transform/tiers.h"
#include "transform/timeline.h"

/* A block is 8 guards long, with its result in the middle 6. */
#define QV_GUARDS_IN_BLOCK 8
#define QV_GUARDS_IN_HOP 6

/* The frame for one tier's blocks. */
QvNsgt *qv_difference_frame(const QvLayout *layout, const QvSettings *settings, const QvTier *tier,
                            double tier_rate, int64_t length);

/* The samples of tier `level` from `start`, for one hop. */
QvBuffer *qv_difference_of_bands(QvSignal *source, const QvField *field, const QvLayout *layout,
                                 const QvNsgt *nsgt, int level, int64_t start);

QvBuffer *qv_difference_of_windows(QvSignal *source, const QvField *field,
                                   const QvTimeline *timeline, int64_t start, int64_t frames);
