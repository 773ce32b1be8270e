/* A real transform of 2 · half samples by a complex one of `half` points, which takes the even
 * samples as real parts and the odd ones as imaginary parts. `roots` are the powers of
 * exp(−πi / half), up to half / 2. */
#pragma once

#include "fft/roots.h"

/* Turns that transform into the half + 1 bins of the real one, in place. */
void qv_real_unpack(QvComplex *bins, int64_t half, const QvRoots *roots);

/* The way back, for the inverse transform. */
void qv_real_pack(QvComplex *bins, int64_t half, const QvRoots *roots);
