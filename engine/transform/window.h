/* Window shapes. */
#pragma once

#include "base/core.h"

typedef enum {
    QV_WINDOW_HANN,
    QV_WINDOW_BLACKMAN_HARRIS,
    QV_WINDOW_BLACKMAN,
    QV_WINDOW_HAMMING,
    QV_WINDOW_NUTTALL,
    QV_WINDOW_COSINE,
} QvWindowShape;

extern const char *const QV_WINDOW_NAMES[];

/* The window at `x`, with its peak of 1 at 0 and its ends at ±1. */
double qv_window_at(QvWindowShape shape, double x);

/* Replaces each of `values` by the window there, several times as fast as one by one. */
void qv_window_sample(QvWindowShape shape, double *values, int64_t count);
