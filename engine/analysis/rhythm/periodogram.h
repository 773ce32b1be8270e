/* The periodicities in an onset strength signal: its varying-Q transform from 0.5 to 16 Hz, after
 * Holzapfel, Velasco, Holighaus, Dörfler and Flexer. Read-only once made. */
#pragma once

#include "analysis/rhythm/strength.h"
#include "transform/frame.h"

/* The paper's T_hop: magnitudes are averaged over this long. */
#define QV_PERIODOGRAM_SPAN_S 4.0

typedef struct {
    int64_t count; /* of the signal's values */
    QvFrame *frame;
    QvComplex *coefficients;
} QvPeriodogram;

/* `values` are at QV_STRENGTH_RATE. */
QvPeriodogram *qv_periodogram_new(const double *values, int64_t count, GError **error);
void qv_periodogram_free(QvPeriodogram *periodogram);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvPeriodogram, qv_periodogram_free)

/* The mean magnitude of a band around a time. */
double qv_periodogram_magnitude(const QvPeriodogram *periodogram, int band, double time_s);

/* The band at a frequency, with a fraction between two centres. */
double qv_periodogram_band_at(const QvPeriodogram *periodogram, double hz);

/* The local pulse: `count` new values, synthesised from one band at a time and half-wave rectified.
 * `bands` has the band for each of `slices` times, which are `hop_s` apart from 0. */
double *qv_periodogram_pulse(const QvPeriodogram *periodogram, const int *bands, int64_t slices,
                             double hop_s);
