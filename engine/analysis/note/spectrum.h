/* The amplitude spectrum of an excerpt under a Hann window, and its peaks. */
#pragma once

#include "analysis/note/excerpt.h"

typedef struct {
    const QvExcerpt *excerpt; /* borrowed */
    int64_t width, length;    /* of the window and of the padded FFT */
    int bins;                 /* up to the highest frequency asked for */
    double bin_hz;
    double resolution_hz; /* 1 / the window's length; a sine's lobe reaches twice that each way */
    double *window, *frame;
    QvComplex *transform;
    double *amplitudes; /* a sine of amplitude 1 reads 1 */
} QvSpectrum;

typedef struct {
    double hz, amplitude; /* both 0 for no peak */
} QvPeak;

QvSpectrum *qv_spectrum_new(const QvExcerpt *excerpt, double window_s, double top_hz);
void qv_spectrum_free(QvSpectrum *spectrum);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvSpectrum, qv_spectrum_free)

/* Centres the window on a time. */
void qv_spectrum_take(QvSpectrum *spectrum, double time_s);

/* The root mean square of `frames` spectra spread evenly between two times. */
void qv_spectrum_take_mean(QvSpectrum *spectrum, double from_s, double to_s, int frames);

/* The peak at a bin, if it is one and not the side lobe of another. */
QvPeak qv_spectrum_peak_at(const QvSpectrum *spectrum, int bin);

/* The strongest peak within `reach_hz` of `hz`. */
QvPeak qv_spectrum_peak_near(const QvSpectrum *spectrum, double hz, double reach_hz);

/* The lower quartile of the amplitudes within `reach_hz` of `hz`. */
double qv_spectrum_floor(const QvSpectrum *spectrum, double hz, double reach_hz);

static inline double qv_spectrum_at(const QvSpectrum *spectrum, double hz)
{
    const double x = hz / spectrum->bin_hz;
    if (x < 0 || x >= spectrum->bins - 1)
        return 0;
    const double *near = spectrum->amplitudes + (int)x;
    return near[0] + (x - (int)x) * (near[1] - near[0]);
}

/* A window that parts the partials of a pitch from most others, yet follows vibrato. */
static inline double qv_window_for_s(double hz)
{
    return qv_clamp(0.08 * sqrt(300 / hz), 0.03, 0.3);
}
