#include "fft/real.h"

/* Two complex numbers. GCC does not vectorise a loop that runs backwards over them by itself. */
typedef double Two __attribute__((vector_size(4 * sizeof(double))));

#define SHUFFLE(two, ...) __builtin_shufflevector(two, two, __VA_ARGS__)
#define CONJUGATE ((Two){1, -1, 1, -1})

/* With Z = E + iO, the transforms of the even and the odd samples are
 *     E[k] = (Z[k] + Z*[half − k]) / 2 and O[k] = (Z[k] − Z*[half − k]) / 2i,
 * and X[k] = E[k] + w^k · O[k], X*[half − k] = E[k] − w^k · O[k]. Packing is the same with the
 * conjugate of w^k / i, and without the halves. `low` has bins k and k + 1, and `high` their
 * mirrors. */
__attribute__((always_inline)) static inline void
mix_two(QvComplex *low, QvComplex *high, QvComplex coarse, const QvComplex *fine, bool packing)
{
    const double re = creal(coarse), im = cimag(coarse), scale = packing ? 1 : 0.5,
                 sign = packing ? -1 : 1;
    Two a, b, small;
    memcpy(&a, low, sizeof a);
    memcpy(&b, high, sizeof b);
    memcpy(&small, fine, sizeof small);
    const Two root =
        (Two){re, im, re, im} + (small * re + SHUFFLE(small, 1, 0, 3, 2) * (Two){-im, im, -im, im});
    a *= scale;
    b = SHUFFLE(b, 2, 3, 0, 1) * (CONJUGATE * scale);
    const Two even = a + b, difference = a - b;
    const Two odd =
        difference * SHUFFLE(root, 1, 1, 3, 3) +
        SHUFFLE(difference, 1, 0, 3, 2) * (SHUFFLE(root, 0, 0, 2, 2) * (CONJUGATE * sign));
    a = even + odd;
    b = (even - odd) * CONJUGATE;
    b = SHUFFLE(b, 2, 3, 0, 1);
    memcpy(high, &b, sizeof b);
    memcpy(low, &a, sizeof a);
}

QV_VECTORISED static void mix(QvComplex *restrict bins, int64_t half, const QvRoots *restrict roots,
                              bool packing)
{
    int64_t k = 0;
    while (k < half / 2) {
        const QvComplex coarse = roots->coarse[k / QV_ROOTS_RUN];
        const int64_t count = MIN(QV_ROOTS_RUN, half / 2 - k);
        for (int64_t i = 0; i < count; i += 2, k += 2)
            mix_two(bins + k, bins + half - k - 1, coarse, roots->fine + i, packing);
    }
    if (k == half / 2) {
        QvComplex middle[] = {bins[k], 0, 0, bins[half - k]};
        mix_two(middle, middle + 2, roots->coarse[k / QV_ROOTS_RUN], roots->fine + k % QV_ROOTS_RUN,
                packing);
        bins[half - k] = middle[3];
        bins[k] = middle[0];
    }
}

void qv_real_unpack(QvComplex *bins, int64_t half, const QvRoots *roots)
{
    bins[half] = bins[0];
    mix(bins, half, roots, false);
}

void qv_real_pack(QvComplex *bins, int64_t half, const QvRoots *roots)
{
    bins[0] = creal(bins[0]);
    bins[half] = creal(bins[half]);
    mix(bins, half, roots, true);
}
