#include "transform/layout.h"

static double warp(QvScale scale, double hz)
{
    switch (scale) {
    case QV_SCALE_MEL:
        return log1p(hz / 700);
    case QV_SCALE_BARK: /* Traunmüller's formula, less its constant */
        return 26.81 * hz / (1960 + hz);
    case QV_SCALE_ERB:
        return log1p(0.00437 * hz);
    default:
        return hz;
    }
}

static double unwarp(QvScale scale, double value)
{
    switch (scale) {
    case QV_SCALE_MEL:
        return 700 * expm1(value);
    case QV_SCALE_BARK:
        return value < 26.81 ? 1960 * value / (26.81 - value) : INFINITY;
    case QV_SCALE_ERB:
        return expm1(value) / 0.00437;
    default:
        return value;
    }
}

static QvBand inner_band(double center_hz, double bandwidth_hz)
{
    return (QvBand){center_hz, bandwidth_hz, center_hz - bandwidth_hz / 2,
                    center_hz, center_hz,    center_hz + bandwidth_hz / 2};
}

/* Each band spans from one neighbour's centre to the other's. That is centre / Q inside an octave,
 * and makes the first band of an octave the transition between two values of Q. */
static void add_octave_bands(GArray *bands, const QvSettings *settings, double rate)
{
    const double fmax_hz = qv_settings_fmax(settings, (int)rate);
    double below = settings->fmin_hz * exp2(-1.0 / settings->bins[0]);
    for (int octave = 0; octave < QV_MAX_OCTAVES; octave++) {
        const double bins = settings->bins[octave];
        for (int bin = 0; bin < bins; bin++) {
            const double center = settings->fmin_hz * exp2(octave + bin / bins);
            const double above = settings->fmin_hz * exp2(octave + (bin + 1) / bins);
            const QvBand band = inner_band(center, above - below + settings->gamma_hz);
            if (bands->len > 0 && (band.high_hz > rate / 2 || below >= fmax_hz * (1 - 1e-12)))
                return;
            g_array_append_val(bands, band);
            below = center;
        }
    }
}

static void add_warped_bands(GArray *bands, const QvSettings *settings, double rate)
{
    const QvScale scale = settings->scale;
    const double first = warp(scale, settings->fmin_hz);
    const double last = warp(scale, qv_settings_fmax(settings, (int)rate));
    /* The top band is at fmax, unless that leaves it less than a step below Nyquist. */
    const double step = fmin((last - first) / (settings->bands - 1),
                             (warp(scale, rate / 2) - first) / settings->bands);
    for (int k = 0; k < settings->bands; k++) {
        const double width =
            unwarp(scale, first + (k + 1) * step) - unwarp(scale, first + (k - 1) * step);
        const QvBand band = inner_band(unwarp(scale, first + k * step), width + settings->gamma_hz);
        g_array_append_val(bands, band);
    }
}

QvLayout *qv_layout_new(const QvSettings *settings, double rate)
{
    g_autoptr(GArray) inner = g_array_new(FALSE, FALSE, sizeof(QvBand));
    if (settings->scale == QV_SCALE_CQ)
        add_octave_bands(inner, settings, rate);
    else
        add_warped_bands(inner, settings, rate);

    const int count = (int)inner->len + 2;
    QvLayout *layout = g_malloc0(sizeof *layout + count * sizeof(QvBand));
    layout->window = settings->window;
    layout->tight = settings->tight;
    layout->count = count;
    memcpy(layout->bands + 1, inner->data, inner->len * sizeof(QvBand));

    /* A plateau falls just where its neighbour rises. A gentler flank would make the duals ring. */
    const QvBand *first = &layout->bands[1], *last = &layout->bands[count - 2];
    const double nyquist = rate / 2;
    layout->bands[0] =
        (QvBand){0, 2 * first->center_hz, 0, 0, fmax(first->low_hz, 0), first->center_hz};
    layout->bands[count - 1] = (QvBand){nyquist,         rate - 2 * last->center_hz,
                                        last->center_hz, fmin(last->high_hz, nyquist),
                                        nyquist,         nyquist};
    return layout;
}

QvLayout *qv_layout_new_dilated(const QvLayout *layout, double ratio)
{
    QvLayout *dilated = g_memdup2(layout, sizeof *layout + layout->count * sizeof(QvBand));
    for (int k = 0; k < layout->count; k++) {
        const QvBand *b = &layout->bands[k];
        dilated->bands[k] =
            (QvBand){b->center_hz * ratio,   b->bandwidth_hz * ratio, b->low_hz * ratio,
                     b->flat_low_hz * ratio, b->flat_high_hz * ratio, b->high_hz * ratio};
    }
    return dilated;
}

QV_VECTORISED void qv_layout_sample_window(const QvLayout *layout, int band, double rate,
                                           int64_t length, int64_t first, int64_t count,
                                           double *values)
{
    const QvBand b = layout->bands[band];
    const double falls_from_hz = band < layout->count - 1 ? b.flat_high_hz : INFINITY;
    const double rise_hz = b.flat_low_hz - b.low_hz, fall_hz = b.high_hz - b.flat_high_hz;
    for (int i = 0; i < (int)count; i++) {
        const double hz = ((double)first + i) * rate / (double)length;
        const bool rising = hz < b.flat_low_hz;
        const double x =
            (rising ? b.flat_low_hz - hz : hz - b.flat_high_hz) / (rising ? rise_hz : fall_hz);
        values[i] = rising || hz > falls_from_hz ? x : 0;
    }
    qv_window_sample(layout->window, values, count);
}

/* The border between bands `below` and `below` + 1. */
static double border_octave(const QvLayout *layout, int below)
{
    const QvBand *bands = layout->bands;
    const int last = layout->count - 2;
    if (below >= 1 && below < last)
        return log2(bands[below].center_hz * bands[below + 1].center_hz) / 2;
    const QvBand *edge = &bands[below == 0 ? 1 : last];
    const double neighbour = last == 1 ? edge->high_hz : bands[below == 0 ? 2 : last - 1].center_hz;
    const double half_step = fmin(fabs(log2(neighbour / edge->center_hz)) / 2, 0.5);
    return log2(edge->center_hz) + (below == 0 ? -half_step : half_step);
}

void qv_layout_cell(const QvLayout *layout, int band, double *low_octave, double *high_octave)
{
    const bool top = band == layout->count - 1;
    *low_octave = band == 0 ? border_octave(layout, 0) - 0.25 : border_octave(layout, band - 1);
    *high_octave = top ? fmax(log2(layout->bands[band].center_hz), *low_octave + 1e-3)
                       : border_octave(layout, band);
}

double qv_layout_spread_s(const QvLayout *layout, int band)
{
    double narrowest = INFINITY;
    for (int k = MAX(band - 1, 1); k <= MIN(band + 1, layout->count - 2); k++)
        narrowest = fmin(narrowest, layout->bands[k].bandwidth_hz);
    if (band <= 1)
        narrowest = fmin(narrowest, layout->bands[0].bandwidth_hz);
    return 1 / narrowest;
}
