/* Smoothing and robust statistics for short series of numbers. */
#pragma once

#include "fft/fft.h"

typedef struct {
    double value, weight;
} QvVote;

/* The value below which lies `share` of the weight; 0 if there are no votes. Reorders them. */
double qv_votes_quantile(QvVote *votes, int count, double share);

/* A bell-shaped average, in place, that passes what a Hann window of `width` items passes. Items
 * past the ends count as zero. */
void qv_series_smooth(double *values, int count, double width);
void qv_series_smooth_complex(QvComplex *values, int count, double width);

static inline double qv_square(double x)
{
    return x * x;
}

static inline double qv_magnitude(QvComplex z)
{
    return sqrt(qv_power(z));
}

static inline double qv_cents(double ratio)
{
    return 1200 * log2(ratio);
}

/* Far below any audible amplitude, and its fourth power is still a normal number. */
#define QV_TINY 1e-30
