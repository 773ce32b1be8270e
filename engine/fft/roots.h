/* Powers of a root of unity, exp(−2πi · k · step / length), without a table of them all. */
#pragma once

#include "fft/fft.h"

#define QV_ROOTS_RUN 32

/* Power a · QV_ROOTS_RUN + b is coarse[a] · (1 + fine[b]). `fine` is small, so its rounding adds
 * next to nothing to that of `coarse`. */
typedef struct {
    QvComplex fine[QV_ROOTS_RUN];
    QvComplex coarse[];
} QvRoots;

/* For k below `count`. Free it with g_free. */
QvRoots *qv_roots_new(int64_t step, int64_t length, int64_t count);

/* Multiplies point k by power k. `count` is a multiple of the run, and `out` may be `in`. */
void qv_roots_turn(const QvRoots *roots, const QvComplex *in, QvComplex *out, int64_t count);
