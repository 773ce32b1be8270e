/* What a back end gives fft.c. */
#pragma once

#include "fft/fft.h"

typedef struct {
    /* Called under a lock, since FFTW's planner is not thread-safe. */
    void *(*plan)(int length, bool real, bool inverse);
    void (*run_complex)(void *plan, int length, const QvComplex *in, QvComplex *out);
    void (*run_real_forward)(void *plan, int length, const double *in, QvComplex *out);
    void (*run_real_inverse)(void *plan, int length, QvComplex *in, double *out);
} QvFftDriver;

extern const QvFftDriver QV_FFT_DRIVER_KISS;
extern const QvFftDriver QV_FFT_DRIVER_FFTW;
