/* The time-side transform over a stretch of a timeline.
 *
 * A window g of M samples that starts at frame s has M / 2 + 1 coefficients,
 *     c[m] = (2 / Σ g) · Σ x[s + n] · g[n] · exp(−2πi · m · n / M),
 * so a sine of amplitude 1 on a bin reads 1. Read-only once made; threads may share one. */
#pragma once

#include "transform/painless.h"
#include "transform/timeline.h"

typedef struct {
    QvSlot slot;
    int64_t offset, count; /* of its coefficients among all of the stretch's */
    const QvFft *fft;
    double scale; /* 2 / Σ g */
} QvColumn;

typedef struct {
    int64_t first, count;   /* the timeline's windows that are in use */
    int64_t start, length;  /* the frames that they cover */
    int64_t total, longest; /* coefficients, and the greatest window length */
    QvColumn *columns;
    QvPatch *windows;
    QvPainless *painless;
    GPtrArray *shapes; /* the sampled windows, one for each length */
} QvGabor;

/* Has every window that touches the frames [start, stop), and is exact on those frames. */
QvGabor *qv_gabor_new(const QvTimeline *timeline, int64_t start, int64_t stop);
void qv_gabor_free(QvGabor *gabor);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvGabor, qv_gabor_free)

/* `samples` holds the `length` frames from `start`. Analysis is qv_gabor_prepare, which may change
 * them, then qv_gabor_analyze_column. Synthesis zeroes them, adds columns, and ends with
 * qv_gabor_finish. `scratch` has room for `longest` + 2 complex numbers. */
void qv_gabor_prepare(const QvGabor *gabor, double *samples);
void qv_gabor_analyze_column(const QvGabor *gabor, int64_t column, const double *samples,
                             QvComplex *scratch, QvComplex *coefficients);
void qv_gabor_synthesize_column(const QvGabor *gabor, int64_t column, const QvComplex *coefficients,
                                QvComplex *scratch, double *samples);
void qv_gabor_finish(const QvGabor *gabor, double *samples);
