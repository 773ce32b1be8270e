/* A complex transform of middle length, as a few interleaved ones and a batch of tiny ones across
 * them. The side of the signal is passed over once, in order, which the processor foresees: it is
 * the input of a forward transform and the output of an inverse, and seldom in the cache. */
#pragma once

#include "fft/backend.h"

typedef struct QvComb QvComb;

/* The number of interleaved transforms for that length, or 0 if a comb does not suit it. */
int qv_comb_teeth(int length);

/* Call it under the lock for planning. A comb is read-only, and is never freed. */
QvComb *qv_comb_new(const QvFftDriver *driver, int length, bool inverse);
void qv_comb_run(const QvComb *comb, const QvComplex *in, QvComplex *out);
