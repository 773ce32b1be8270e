/* Small operations on evenly sampled curves. Results are new arrays of the same length. */
#pragma once

#include "base/core.h"

/* The mean of the values within `radius` of each, as far as the curve goes. */
double *qv_curve_mean(const double *values, int64_t count, int64_t radius);

/* The greatest of the values within `radius` of each. */
double *qv_curve_max(const double *values, int64_t count, int64_t radius);

/* Smoothed by a Gaussian with a standard deviation of `sigma` samples. */
double *qv_curve_blur(const double *values, int64_t count, double sigma);

/* Linear between samples, and level past the ends. `count` is at least 1. */
double qv_curve_at(const double *values, int64_t count, double position);

/* Whether no value within `radius` is greater. Of equal values only the first is a peak. */
bool qv_curve_is_peak(const double *values, int64_t count, int64_t index, int64_t radius);

/* The position of the top of the parabola through a peak and its neighbours. */
double qv_curve_summit(const double *values, int64_t count, int64_t index);

/* Σ values[i], and Σ a[i] · b[i]. */
double qv_curve_sum(const double *values, int64_t count);
double qv_curve_dot(const double *a, const double *b, int64_t count);
