/* Angles for hot loops. atan2 and sincos from the C library would be a large part of the cost of
 * shifting. These are series, after a reduction of the range, and good to 1e-9. */
#pragma once

#include "fft/fft.h"

#include <float.h>

static inline double qv_angle_wrap(double radians)
{
    return radians - 2 * G_PI * rint(radians * (1 / (2 * G_PI)));
}

static inline double qv_angle_of(QvComplex z)
{
    const double x = fabs(creal(z)), y = fabs(cimag(z)), small = MIN(x, y), large = MAX(x, y);
    const bool far = small > (G_SQRT2 - 1) * large;
    const double t = (far ? small - large : small) / ((far ? small + large : large) + DBL_MIN),
                 u = t * t, v = u * u;
    const double even =
        1 + v * (1. / 5 + v * (1. / 9 + v * (1. / 13 + v * (1. / 17 + v * (1. / 21)))));
    const double odd = 1. / 3 + v * (1. / 7 + v * (1. / 11 + v * (1. / 15 + v * (1. / 19))));
    const double octant = t * (even - u * odd) + (far ? G_PI_4 : 0);
    const double quadrant = y > x ? G_PI_2 - octant : octant;
    return copysign(creal(z) < 0 ? G_PI - quadrant : quadrant, cimag(z));
}

/* For an angle within ±π: the phasor of a quarter of it, squared twice. */
static inline QvComplex qv_angle_phasor(double radians)
{
    const double x = radians / 4, u = x * x;
    const double sine =
        x * (1 - u * (1. / 6 -
                      u * (1. / 120 - u * (1. / 5040 - u * (1. / 362880 - u * (1. / 39916800))))));
    const double cosine =
        1 - u * (0.5 - u * (1. / 24 - u * (1. / 720 - u * (1. / 40320 - u * (1. / 3628800)))));
    const QvComplex half = qv_multiply(CMPLX(cosine, sine), CMPLX(cosine, sine));
    return qv_multiply(half, half);
}
