#include "analysis/rhythm/pulse.h"

#include "analysis/rhythm/curve.h"

#define SLOWEST_BPM 50.0
#define FASTEST_BPM 600.0

static int strongest_band(const QvPeriodogram *periodogram, double time_s)
{
    const int first = (int)ceil(qv_periodogram_band_at(periodogram, SLOWEST_BPM / 60));
    const int last = (int)floor(qv_periodogram_band_at(periodogram, FASTEST_BPM / 60));
    int best = first;
    double most = 0;
    for (int band = first; band <= last; band++) {
        /* The paper's equation 1 divides each band by its width. */
        const double magnitude = qv_periodogram_magnitude(periodogram, band, time_s) /
                                 periodogram->frame->layout->bands[band].bandwidth_hz;
        if (magnitude > most) {
            most = magnitude;
            best = band;
        }
    }
    return best;
}

GArray *qv_pulse_beats(const QvPeriodogram *periodogram)
{
    const int64_t count = periodogram->count;
    const int64_t slices = (int64_t)((double)count / QV_STRENGTH_RATE / QV_PERIODOGRAM_SPAN_S) + 1;
    int *bands = g_new(int, slices);
    for (int64_t i = 0; i < slices; i++)
        bands[i] = strongest_band(periodogram, (double)i * QV_PERIODOGRAM_SPAN_S);
    g_autofree double *pulse =
        qv_periodogram_pulse(periodogram, bands, slices, QV_PERIODOGRAM_SPAN_S);
    g_free(bands);
    const int64_t radius = (int64_t)(QV_STRENGTH_RATE * 60 / FASTEST_BPM / 2);
    GArray *beats_s = g_array_new(FALSE, FALSE, sizeof(double));
    for (int64_t i = 0; i < count; i++) {
        if (pulse[i] > 0 && qv_curve_is_peak(pulse, count, i, radius)) {
            const double time_s = qv_curve_summit(pulse, count, i) / QV_STRENGTH_RATE;
            g_array_append_val(beats_s, time_s);
        }
    }
    return beats_s;
}
