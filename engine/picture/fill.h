/* Each transform's way of filling one stretch of a sheet. Private to analyser.c. Stretches may be
 * filled at once from several threads; a column that two of them share takes the greater level. */
#pragma once

#include "picture/sheet.h"
#include "transform/classical.h"
#include "transform/tiers.h"
#include "transform/timeline.h"

typedef struct {
    QvSignal *signal; /* in memory */
    QvSheet *sheet;
    bool cells;
    double start, width; /* of the sheet's first column, in frames */
} QvFill;

/* One block of a tier, `nsgt->length` of its samples from `first`, of which `guard` at each end
 * are context. */
void qv_fill_bands(const QvFill *fill, const QvNsgt *nsgt, int level, int64_t first, int64_t guard);

/* That block's spectrum, which the caller frees. */
QvComplex *qv_fill_new_spectrum(const QvFill *fill, const QvNsgt *nsgt, int level, int64_t first,
                                int64_t guard);

/* The frames [start, stop). */
void qv_fill_windows(const QvFill *fill, const QvTimeline *timeline, int64_t start, int64_t stop);
void qv_fill_classical(const QvFill *fill, const QvClassical *classical, int64_t start,
                       int64_t stop);
