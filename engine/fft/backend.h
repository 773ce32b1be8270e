/* What a back end gives fft.c: complex transforms. The real and the long ones are built on them. */
#pragma once

#include "fft/fft.h"

/* Point i of transform t lies at i · step + t · pitch. */
typedef struct {
    int step, pitch;
} QvSpread;

/* `count` transforms of `length` points each. */
typedef struct {
    int length, count;
    QvSpread in, out;
} QvBatch;

typedef struct {
    /* Called under a lock, since FFTW's planner is not thread-safe. */
    void *(*plan)(QvBatch batch, bool inverse);
    void (*run)(void *plan, const QvComplex *in, QvComplex *out);
} QvFftDriver;

static inline void *qv_plan_one(const QvFftDriver *driver, int length, bool inverse)
{
    return driver->plan((QvBatch){length, 1, {1, 0}, {1, 0}}, inverse);
}

extern const QvFftDriver QV_FFT_DRIVER_KISS;
extern const QvFftDriver QV_FFT_DRIVER_FFTW;
