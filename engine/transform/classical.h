/* The classical constant-Q transform, by Brown and Puckette's sparse spectral kernel. It has no
 * inverse. Bin k is a Hamming-windowed sum over an odd N ≈ Q · rate / f samples, centred, with
 * Q = 1 / (2^(1/bins) − 1), scaled so that a sine of amplitude 1 at f reads 1.
 * Read-only once made; threads may share one. */
#pragma once

#include "transform/layout.h"

/* Kernel values under this share of their peak are dropped: Brown and Puckette's 0.0054, which is
 * for a peak of 0.54. It leaves a Hamming window's main lobe. */
#define QV_CLASSICAL_THRESHOLD 0.01

typedef struct {
    int bins;
    int64_t length; /* of the FFT */
    const QvFft *fft;
    double *center_hz;
    int64_t *window_lengths;
    int64_t *ends;   /* where each bin's entries end */
    GArray *entries; /* the kernel */
} QvClassical;

/* The bins are the inner bands of the settings' layout. */
QvClassical *qv_classical_new(const QvSettings *settings, int rate, double threshold);
void qv_classical_free(QvClassical *classical);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvClassical, qv_classical_free)

/* All bins at the middle of `length` samples, that is at samples[length / 2]. */
void qv_classical_analyze(const QvClassical *classical, const double *samples, QvComplex *out);
