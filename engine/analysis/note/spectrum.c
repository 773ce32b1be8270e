#include "analysis/note/spectrum.h"

#include "analysis/note/series.h"

QvSpectrum *qv_spectrum_new(const QvExcerpt *excerpt, double window_s, double top_hz)
{
    QvSpectrum *spectrum = g_new0(QvSpectrum, 1);
    const int64_t width = 2 * MAX(llround(window_s * excerpt->rate / 2), 2);
    const int64_t length = qv_fft_fast_length(2 * width, 2);
    spectrum->excerpt = excerpt;
    spectrum->width = width;
    spectrum->length = length;
    spectrum->bin_hz = excerpt->rate / (double)length;
    spectrum->bins = (int)qv_floor_within(top_hz / spectrum->bin_hz, 1, length / 2) + 1;
    spectrum->resolution_hz = excerpt->rate / (double)width;
    spectrum->window = g_new(double, width);
    spectrum->frame = g_new0(double, length);
    spectrum->transform = g_new(QvComplex, length / 2 + 1);
    spectrum->amplitudes = g_new0(double, spectrum->bins);
    for (int64_t i = 0; i < width; i++)
        spectrum->window[i] = qv_square(sin(G_PI * (double)i / (double)width)) * 4 / (double)width;
    return spectrum;
}

void qv_spectrum_free(QvSpectrum *spectrum)
{
    if (!spectrum)
        return;
    g_free(spectrum->window);
    g_free(spectrum->frame);
    g_free(spectrum->transform);
    g_free(spectrum->amplitudes);
    g_free(spectrum);
}

static void add_power(QvSpectrum *spectrum, double time_s)
{
    const QvExcerpt *excerpt = spectrum->excerpt;
    const int64_t first = qv_excerpt_index(excerpt, time_s) - spectrum->width / 2;
    const int64_t from = MAX(-first, 0), to = MIN(spectrum->width, excerpt->count - first);
    memset(spectrum->frame, 0, spectrum->width * sizeof(double));
    for (int64_t i = from; i < to; i++)
        spectrum->frame[i] = spectrum->window[i] * excerpt->samples[first + i];
    qv_fft_real_forward(qv_fft_real(excerpt->fft, spectrum->length), spectrum->frame,
                        spectrum->transform);
    for (int k = 0; k < spectrum->bins; k++)
        spectrum->amplitudes[k] += qv_power(spectrum->transform[k]);
}

void qv_spectrum_take_mean(QvSpectrum *spectrum, double from_s, double to_s, int frames)
{
    memset(spectrum->amplitudes, 0, spectrum->bins * sizeof(double));
    for (int i = 0; i < frames; i++)
        add_power(spectrum, from_s + (to_s - from_s) * i / MAX(frames - 1, 1));
    const double scale = 1.0 / frames;
    for (int k = 0; k < spectrum->bins; k++)
        spectrum->amplitudes[k] = sqrt(spectrum->amplitudes[k] * scale);
}

void qv_spectrum_take(QvSpectrum *spectrum, double time_s)
{
    qv_spectrum_take_mean(spectrum, time_s, time_s, 1);
}

QvPeak qv_spectrum_peak_at(const QvSpectrum *spectrum, int bin)
{
    const double *a = spectrum->amplitudes;
    if (bin < 1 || bin >= spectrum->bins - 1 || !(a[bin] > a[bin - 1] && a[bin] >= a[bin + 1]))
        return (QvPeak){0};
    /* Side lobes lie one step of the resolution apart, each below the one before. */
    const int reach = (int)lround(1.2 * spectrum->resolution_hz / spectrum->bin_hz);
    for (int k = MAX(bin - reach, 0); k <= MIN(bin + reach, spectrum->bins - 1); k++)
        if (a[k] > a[bin])
            return (QvPeak){0};
    const double left = a[bin] - a[bin - 1], right = a[bin] - a[bin + 1];
    const double shift = (left - right) / (left + right) / 2;
    return (QvPeak){(bin + shift) * spectrum->bin_hz, a[bin] + shift * (left - right) / 4};
}

QvPeak qv_spectrum_peak_near(const QvSpectrum *spectrum, double hz, double reach_hz)
{
    QvPeak best = {0};
    const int last =
        (int)qv_floor_within((hz + reach_hz) / spectrum->bin_hz + 1, 0, spectrum->bins);
    for (int k = (int)qv_floor_within((hz - reach_hz) / spectrum->bin_hz, 0, last); k <= last;
         k++) {
        const QvPeak peak = qv_spectrum_peak_at(spectrum, k);
        if (peak.amplitude > best.amplitude && fabs(peak.hz - hz) <= reach_hz)
            best = peak;
    }
    return best;
}

double qv_spectrum_floor(const QvSpectrum *spectrum, double hz, double reach_hz)
{
    const int last =
        (int)qv_floor_within((hz + reach_hz) / spectrum->bin_hz, 0, spectrum->bins - 1);
    const int first = (int)qv_floor_within((hz - reach_hz) / spectrum->bin_hz, 0, last);
    QvVote *votes = g_new(QvVote, last - first + 1);
    for (int k = first; k <= last; k++)
        votes[k - first] = (QvVote){spectrum->amplitudes[k], 1};
    const double quartile = qv_votes_quantile(votes, last - first + 1, 0.25);
    g_free(votes);
    return quartile;
}
