#include "analysis/repair/powers.h"

#include "fft/fft.h"
#include "transform/window.h"

double *qv_hann_new(int64_t length)
{
    double *window = g_new(double, length);
    for (int64_t i = 0; i < length; i++)
        window[i] = qv_window_at(QV_WINDOW_HANN, 2 * (double)i / (double)length - 1);
    return window;
}

QV_VECTORISED static void multiply(const double *restrict a, const double *restrict b,
                                   double *restrict out, int64_t count)
{
    for (int64_t i = 0; i < count; i++)
        out[i] = a[i] * b[i];
}

QV_VECTORISED static void add_power(const QvComplex *restrict bins, double scale,
                                    float *restrict powers, int count)
{
    for (int k = 0; k < count; k++) {
        const float sum = powers[k] + (float)(scale * qv_power(bins[k])) + QV_POWERS_LEAST;
        powers[k] = sum < QV_POWERS_MOST ? sum : QV_POWERS_MOST;
    }
}

QvPowers *qv_powers_new(QvSignal *source, int64_t length, int64_t center, int columns)
{
    const int64_t hop = length / QV_POWERS_OVERLAP;
    const int bins = (int)(length / 2 + 1);
    QvPowers *powers = g_malloc0(sizeof *powers + sizeof(float) * columns * bins);
    *powers = (QvPowers){columns, bins, source->rate / (double)length};
    g_autoptr(QvBuffer) samples = qv_buffer_new(source->channels, (columns - 1) * hop + length);
    qv_signal_read(source, center - length / 2, samples);

    const QvFft *fft = qv_fft_real(QV_FFT_DEFAULT, length);
    g_autofree double *window = qv_hann_new(length), *windowed = g_new(double, length);
    g_autofree QvComplex *spectrum = g_new(QvComplex, bins);
    for (int t = 0; t < columns; t++) {
        for (int c = 0; c < source->channels; c++) {
            multiply(samples->channel[c] + t * hop, window, windowed, length);
            qv_fft_real_forward(fft, windowed, spectrum);
            add_power(spectrum, 16 / (double)(length * length),
                      powers->values + (ptrdiff_t)t * bins, bins);
        }
    }
    return powers;
}

QV_VECTORISED void qv_smooth_across(const float *restrict values, float *restrict out, int count,
                                    int reach)
{
    memset(out, 0, count * sizeof *out);
    for (int d = -reach; d <= reach; d++) {
        const float weight = (float)(reach + 1 - abs(d)) / (float)((reach + 1) * (reach + 1));
        const int first = CLAMP(-d, 0, count), end = CLAMP(count - d, first, count);
        for (int k = 0; k < first; k++)
            out[k] += weight * values[0];
        for (int k = first; k < end; k++)
            out[k] += weight * values[k + d];
        for (int k = end; k < count; k++)
            out[k] += weight * values[count - 1];
    }
}
