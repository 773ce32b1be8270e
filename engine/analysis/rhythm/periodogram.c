#include "analysis/rhythm/periodogram.h"

/* The transform is circular, and its longest atoms last about this long. */
#define PADDING_S 16

static QvSettings paper_settings(void)
{
    QvSettings settings = qv_settings_default();
    settings.fmin_hz = 0.5;
    settings.fmax_hz = 16;
    for (int octave = 0; octave < QV_MAX_OCTAVES; octave++)
        settings.bins[octave] = 3 << MIN(octave, 2);
    return settings;
}

QvPeriodogram *qv_periodogram_new(const double *values, int64_t count, GError **error)
{
    const QvSettings settings = paper_settings();
    const int64_t padded = count + PADDING_S * QV_STRENGTH_RATE;
    QvFrame *frame = qv_frame_new(&settings, QV_STRENGTH_RATE, 1, padded, NULL, error);
    if (!frame)
        return NULL;
    g_autoptr(QvBuffer) samples = qv_buffer_new_silent(1, padded);
    memcpy(samples->channel[0], values, count * sizeof *values);
    QvPeriodogram *periodogram = g_new(QvPeriodogram, 1);
    *periodogram = (QvPeriodogram){count, frame, g_new(QvComplex, frame->total)};
    qv_frame_analyze(frame, samples, periodogram->coefficients);
    return periodogram;
}

void qv_periodogram_free(QvPeriodogram *periodogram)
{
    if (!periodogram)
        return;
    qv_frame_free(periodogram->frame);
    g_free(periodogram->coefficients);
    g_free(periodogram);
}

static double lattice_step_s(const QvFrame *frame, int band)
{
    return (double)frame->length / QV_STRENGTH_RATE / (double)frame->nsgt->lattices[band].count;
}

/* Each coefficient counts by how much of its cell lies in the span. */
double qv_periodogram_magnitude(const QvPeriodogram *periodogram, int band, double time_s)
{
    const QvLattice *lattice = &periodogram->frame->nsgt->lattices[band];
    const double step_s = lattice_step_s(periodogram->frame, band);
    const double from = (time_s - QV_PERIODOGRAM_SPAN_S / 2) / step_s + 0.5;
    const double to = from + QV_PERIODOGRAM_SPAN_S / step_s;
    double sum = 0;
    for (int64_t n = (int64_t)floor(from); (double)n < to; n++) {
        const int64_t wrapped = n - qv_floor_div(n, lattice->count) * lattice->count;
        sum += (fmin((double)n + 1, to) - fmax((double)n, from)) *
               sqrt(qv_power(periodogram->coefficients[lattice->offset + wrapped]));
    }
    return sum / (to - from);
}

double qv_periodogram_band_at(const QvPeriodogram *periodogram, double hz)
{
    const QvLayout *layout = periodogram->frame->layout;
    int below = 1;
    while (below < layout->count - 3 && layout->bands[below + 1].center_hz <= hz)
        below++;
    const double low_hz = layout->bands[below].center_hz;
    const double high_hz = layout->bands[below + 1].center_hz;
    return below + qv_clamp(log(hz / low_hz) / log(high_hz / low_hz), 0, 1);
}

double *qv_periodogram_pulse(const QvPeriodogram *periodogram, const int *bands, int64_t slices,
                             double hop_s)
{
    const QvFrame *frame = periodogram->frame;
    QvComplex *kept = g_new0(QvComplex, frame->total);
    for (int band = 0; band < frame->nsgt->bands; band++) {
        const QvLattice *lattice = &frame->nsgt->lattices[band];
        const double step = lattice_step_s(frame, band) / hop_s;
        for (int64_t n = 0; n < lattice->count; n++)
            if (bands[qv_floor_within((double)n * step + 0.5, 0, slices - 1)] == band)
                kept[lattice->offset + n] = periodogram->coefficients[lattice->offset + n];
    }
    g_autoptr(QvBuffer) wave = qv_buffer_new(1, frame->frames);
    qv_frame_synthesize(frame, kept, wave);
    g_free(kept);
    double *pulse = g_new(double, periodogram->count);
    for (int64_t i = 0; i < periodogram->count; i++)
        pulse[i] = fmax(wave->channel[0][i], 0);
    return pulse;
}
