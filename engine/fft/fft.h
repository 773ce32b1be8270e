/* One FFT interface over two back ends. Nothing is scaled: forward then inverse multiplies by the
 * length. Any thread may call any of this. */
#pragma once

#include "base/core.h"

#include <complex.h>

typedef double complex QvComplex;

#ifndef CMPLX
#define CMPLX(re, im) __builtin_complex((double)(re), (double)(im))
#endif

typedef enum {
    QV_FFT_FFTW, /* double precision; absent from a build with -Dfftw=disabled */
    QV_FFT_KISS, /* single precision; always there */
} QvFftBackend;

#define QV_FFT_DEFAULT (QV_HAVE_FFTW ? QV_FFT_FFTW : QV_FFT_KISS)

extern const char *const QV_FFT_NAMES[];

/* Plans are cached for the life of the process. Arrays are aligned to 16 bytes, as malloc gives
 * them, and input and output do not overlap. */
typedef struct QvFft QvFft;

const QvFft *qv_fft_complex(QvFftBackend backend, int64_t length);
void qv_fft_forward(const QvFft *fft, const QvComplex *in, QvComplex *out);
void qv_fft_inverse(const QvFft *fft, const QvComplex *in, QvComplex *out);

/* A real transform has length / 2 + 1 bins. The inverse overwrites its input. */
const QvFft *qv_fft_real(QvFftBackend backend, int64_t length);
void qv_fft_real_forward(const QvFft *fft, const double *in, QvComplex *out);
void qv_fft_real_inverse(const QvFft *fft, QvComplex *in, double *out);

/* The same with only the first `count` samples: the rest are zeros going in, and are dropped coming
 * out. These samples may have any alignment. */
void qv_fft_real_forward_padded(const QvFft *fft, const double *in, int64_t count, QvComplex *out);
void qv_fft_real_inverse_cut(const QvFft *fft, QvComplex *in, double *out, int64_t count);

/* The least {1, 3, 5, 7, 15} · 2^n that is at least `length` and a multiple of `multiple`, a power
 * of two. Such lengths are quick, and few plans serve many bands. */
int64_t qv_fft_fast_length(int64_t length, int64_t multiple);

/* An even length that is quick, for one long transform. It wastes less than a fast length. */
int64_t qv_fft_padded_length(int64_t length);

static inline double qv_power(QvComplex z)
{
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

/* a · b without the library call that C makes to handle infinities. */
static inline QvComplex qv_multiply(QvComplex a, QvComplex b)
{
    return CMPLX(creal(a) * creal(b) - cimag(a) * cimag(b),
                 creal(a) * cimag(b) + cimag(a) * creal(b));
}

static inline QvComplex qv_phasor(double radians)
{
    return CMPLX(cos(radians), sin(radians));
}
