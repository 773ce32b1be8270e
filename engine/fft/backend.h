/* What a back end gives fft.c: complex transforms. The real and the long ones are built on them. */
#pragma once

#include "fft/fft.h"

typedef struct {
    /* Called under a lock, since FFTW's planner is not thread-safe. */
    void *(*plan)(int length, bool inverse);
    void (*run)(void *plan, int length, const QvComplex *in, QvComplex *out);
} QvFftDriver;

extern const QvFftDriver QV_FFT_DRIVER_KISS;
extern const QvFftDriver QV_FFT_DRIVER_FFTW;
