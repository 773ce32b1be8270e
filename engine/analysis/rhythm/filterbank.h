/* Short-time power in quarter-tone bands. The window and the bands are fixed in seconds and Hz, so
 * every sample rate reads alike. Read-only once made; threads may share one. */
#pragma once

#include "fft/fft.h"

typedef struct {
    double center_hz;
    double freedom; /* about how many independent values it sums */
    int64_t first_bin, bins;
    double *weights;
} QvFilter;

typedef struct {
    int64_t window_length, fft_length;
    double *window;
    const QvFft *fft;
    int count; /* 0 at a rate too low for any band */
    QvFilter *filters;
} QvFilterbank;

QvFilterbank *qv_filterbank_new(double rate);
void qv_filterbank_free(QvFilterbank *bank);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvFilterbank, qv_filterbank_free)

/* From `window_length` samples to `count` powers, in which a sine of amplitude 1 reads about 1.
 * `scratch` has room for `fft_length` + 1 complex numbers. */
void qv_filterbank_run(const QvFilterbank *bank, const double *samples, QvComplex *scratch,
                       double *powers);
