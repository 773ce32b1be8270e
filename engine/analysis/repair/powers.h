/* Short-time power spectra of a stretch of a recording, summed over its channels. One thread at a
 * time. */
#pragma once

#include "base/signal.h"

/* Hann windows, each a quarter of its length after the last. */
#define QV_POWERS_OVERLAP 4

/* No power is less or more, so that ratios and sums of them stay finite. */
#define QV_POWERS_LEAST 1e-22F
#define QV_POWERS_MOST 1e12F

typedef struct {
    int columns, bins;
    double bin_hz;
    float values[]; /* column after column; a sine of amplitude 1 on a bin reads 1 */
} QvPowers;

G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvPowers, g_free)

/* The first window is centred on frame `center`. */
QvPowers *qv_powers_new(QvSignal *source, int64_t length, int64_t center, int columns);

static inline const float *qv_powers_column(const QvPowers *powers, int column)
{
    return powers->values + (ptrdiff_t)column * powers->bins;
}

/* A periodic Hann window, which the caller frees. */
double *qv_hann_new(int64_t length);

/* The mean of each value and `reach` neighbours to each side, under a triangle. Past the ends the
 * outermost values go on. */
void qv_smooth_across(const float *restrict values, float *restrict out, int count, int reach);
