#include "analysis/rhythm/filterbank.h"

#include "transform/window.h"

#define WINDOW_S (2048.0 / 44100)
#define RESOLUTION_HZ (1 / WINDOW_S)
#define BANDS_PER_OCTAVE 24
#define TOP_HZ 16000.0

/* No two bands are closer than the window can tell apart. */
static double next_center_hz(double hz)
{
    return fmax(hz + RESOLUTION_HZ, hz * exp2(1.0 / BANDS_PER_OCTAVE));
}

/* A triangle between the neighbours' centres. Padding packs the bins closer, which `scale` undoes.
 */
static QvFilter new_filter(double low_hz, double center_hz, double high_hz, double bin_hz)
{
    QvFilter filter = {.center_hz = center_hz,
                       .freedom = (high_hz - low_hz) / (2 * RESOLUTION_HZ),
                       .first_bin = (int64_t)ceil(low_hz / bin_hz)};
    filter.bins = (int64_t)floor(high_hz / bin_hz) - filter.first_bin + 1;
    filter.weights = g_new(double, filter.bins);
    const double scale = bin_hz / RESOLUTION_HZ;
    for (int64_t i = 0; i < filter.bins; i++) {
        const double hz = (double)(filter.first_bin + i) * bin_hz;
        const double height =
            fmin((hz - low_hz) / (center_hz - low_hz), (high_hz - hz) / (high_hz - center_hz));
        filter.weights[i] = scale * fmax(height, 0);
    }
    return filter;
}

QvFilterbank *qv_filterbank_new(double rate)
{
    QvFilterbank *bank = g_new0(QvFilterbank, 1);
    const int64_t half = MAX(llround(WINDOW_S * rate / 2), 1);
    bank->window_length = 2 * half;
    bank->fft_length = qv_fft_fast_length(bank->window_length, 2);
    bank->fft = qv_fft_real(QV_FFT_DEFAULT, bank->fft_length);
    bank->window = g_new(double, bank->window_length);
    for (int64_t i = 0; i < bank->window_length; i++)
        bank->window[i] =
            qv_window_at(QV_WINDOW_HANN, (double)(i - half) / (double)half) * 2 / (double)half;

    GArray *filters = g_array_new(FALSE, FALSE, sizeof(QvFilter));
    double low_hz = RESOLUTION_HZ, center_hz = next_center_hz(low_hz);
    while (next_center_hz(center_hz) < fmin(TOP_HZ, rate / 2)) {
        const double high_hz = next_center_hz(center_hz);
        const QvFilter filter =
            new_filter(low_hz, center_hz, high_hz, rate / (double)bank->fft_length);
        g_array_append_val(filters, filter);
        low_hz = center_hz;
        center_hz = high_hz;
    }
    bank->count = (int)filters->len;
    bank->filters = (QvFilter *)g_array_free(filters, FALSE);
    return bank;
}

void qv_filterbank_free(QvFilterbank *bank)
{
    if (!bank)
        return;
    for (int k = 0; k < bank->count; k++)
        g_free(bank->filters[k].weights);
    g_free(bank->filters);
    g_free(bank->window);
    g_free(bank);
}

QV_VECTORISED void qv_filterbank_run(const QvFilterbank *bank, const double *samples,
                                     QvComplex *scratch, double *powers)
{
    double *windowed = (double *)scratch;
    QvComplex *spectrum = scratch + bank->fft_length / 2;
    for (int64_t i = 0; i < bank->window_length; i++)
        windowed[i] = samples[i] * bank->window[i];
    for (int64_t i = bank->window_length; i < bank->fft_length; i++)
        windowed[i] = 0;
    qv_fft_real_forward(bank->fft, windowed, spectrum);
    for (int k = 0; k < bank->count; k++) {
        const QvFilter *filter = &bank->filters[k];
        double sum = 0;
        for (int64_t i = 0; i < filter->bins; i++)
            sum += filter->weights[i] * qv_power(spectrum[filter->first_bin + i]);
        powers[k] = sum;
    }
}
