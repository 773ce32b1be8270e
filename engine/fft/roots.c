#include "fft/roots.h"

/* Whole quarter turns are taken out exactly, since a large angle would be rounded coarsely. */
static QvComplex root(int64_t k, int64_t length)
{
    static const QvComplex QUARTERS[] = {1, -I, -1, I};
    const int64_t quarters = qv_floor_div(4 * k + length / 2, length);
    return qv_multiply(QUARTERS[quarters & 3],
                       qv_phasor(-G_PI_2 * ((double)(4 * k - quarters * length) / (double)length)));
}

QvRoots *qv_roots_new(int64_t step, int64_t length, int64_t count)
{
    const int64_t runs = qv_ceil_div(count, QV_ROOTS_RUN);
    QvRoots *roots = g_malloc(sizeof *roots + runs * sizeof(QvComplex));
    for (int64_t b = 0; b < QV_ROOTS_RUN; b++) {
        const QvComplex half = qv_phasor(-G_PI * (double)(b * step) / (double)length);
        roots->fine[b] = CMPLX(-2 * cimag(half) * cimag(half), 2 * cimag(half) * creal(half));
    }
    for (int64_t a = 0; a < runs; a++)
        roots->coarse[a] = root(a * QV_ROOTS_RUN * step, length);
    return roots;
}

QV_VECTORISED void qv_roots_turn(const QvRoots *restrict roots, const QvComplex *in, QvComplex *out,
                                 int64_t count)
{
    for (int64_t a = 0; a < count / QV_ROOTS_RUN; a++) {
        const QvComplex coarse = roots->coarse[a];
#ifndef __clang__
#pragma GCC ivdep
#endif
        for (int64_t b = 0; b < QV_ROOTS_RUN; b++)
            out[a * QV_ROOTS_RUN + b] =
                qv_multiply(in[a * QV_ROOTS_RUN + b], coarse + qv_multiply(coarse, roots->fine[b]));
    }
}
