/* The frequency-side nonstationary Gabor transform of one real, circular signal.
 *
 * With X the DFT of the signal and g a band's window, the band's `count` coefficients are
 *     c[n] = (2 / length) · Σ X[j] · g(j · rate / length) · exp(2πi · j · n / count),
 * so c[n] lies at sample n · length / count, and a sine of amplitude 1 at the centre reads 1.
 *
 * A QvNsgt is read-only, and any number of threads may use one at once. */
#pragma once

#include "transform/layout.h"
#include "transform/painless.h"

typedef struct {
    const QvLayout *layout;
    QvFftBackend fft;
    int64_t length;
    double rate;           /* may be below the layout's; bands past its Nyquist are cut or empty */
    const int64_t *counts; /* for each band: at least its bins, or 0 for a band that is not used */
} QvNsgtSpec;

/* How many DFT bins the band's window covers, which is the least count that keeps it exact. */
int64_t qv_nsgt_spec_bins(const QvNsgtSpec *spec, int band);

typedef struct {
    int64_t count, offset; /* of its coefficients among all bands' */
    const QvFft *fft;
} QvLattice;

typedef struct {
    atomic_int refs;
    uint64_t key;
    int64_t length, bins; /* bins = length / 2 + 1 */
    int bands;
    int64_t total, longest; /* the sum and the greatest of the counts */
    const QvFft *fft;
    QvPatch *windows; /* their values are one block */
    QvLattice *lattices;
    QvPainless *painless;
} QvNsgt;

QvNsgt *qv_nsgt_new(const QvNsgtSpec *spec);

/* As qv_nsgt_new, but through a small cache, for the block sizes that come up again and again. */
QvNsgt *qv_nsgt_get(const QvNsgtSpec *spec);

void qv_nsgt_unref(QvNsgt *nsgt);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvNsgt, qv_nsgt_unref)

/* Analysis is qv_nsgt_spectrum, then qv_nsgt_analyze_band for the bands wanted. Synthesis zeroes a
 * spectrum, adds bands with qv_nsgt_synthesize_band, and ends with the inverse of `fft`.
 * `scratch` has room for the band's count. */
void qv_nsgt_spectrum(const QvNsgt *nsgt, const double *samples, QvComplex *spectrum);
void qv_nsgt_analyze_band(const QvNsgt *nsgt, int band, const QvComplex *spectrum,
                          QvComplex *scratch, QvComplex *coefficients);
void qv_nsgt_synthesize_band(const QvNsgt *nsgt, int band, const QvComplex *coefficients,
                             QvComplex *scratch, QvComplex *spectrum);

/* All bands in use, between `count` samples, padded with zeros to `length`, and `total`
 * coefficients. */
void qv_nsgt_analyze(const QvNsgt *nsgt, const double *samples, int64_t count,
                     QvComplex *coefficients);
void qv_nsgt_synthesize(const QvNsgt *nsgt, const QvComplex *coefficients, double *samples,
                        int64_t count);
