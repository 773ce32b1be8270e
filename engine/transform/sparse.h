/* Approximating a signal by the largest of its coefficients. */
#pragma once

#include "transform/frame.h"

/* Counts take both halves of the spectrum, as the literature does: a stored coefficient counts
 * twice unless it is its own mirror image. */
typedef struct {
    int64_t kept, total;
    double error; /* relative, of the approximation */
} QvSparseReport;

/* Keeps the fewest coefficients, largest first as inner products with unit atoms, that give at
 * most `error`. Puts the approximation in `out`, which has the shape of `samples`. */
bool qv_sparse_approximate(const QvFrame *frame, const QvBuffer *samples, double wanted_error,
                           const QvBuffer *out, QvSparseReport *report, QvProgress *progress,
                           GError **error);
