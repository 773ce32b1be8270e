#include "transform/classical.h"

#define MAX_LENGTH (1 << 21)

typedef struct {
    int32_t index; /* negative for the mirror image of a bin */
    double value;
} Entry;

/* Σ exp(iωn) over `length` values of n around 0. */
static double dirichlet(double omega, double length)
{
    const double below = sin(omega / 2);
    return fabs(below) < 1e-13 ? length : sin(length * omega / 2) / below;
}

/* A centred window has a real spectrum, known in closed form, so no FFT is needed to make it. */
static double hamming_spectrum(double omega, double length)
{
    const double step = 2 * G_PI / length;
    const double sides = dirichlet(omega - step, length) + dirichlet(omega + step, length);
    return (0.54 * dirichlet(omega, length) + 0.23 * sides) / (0.54 * length);
}

static void add_kernel(QvClassical *classical, int bin, int rate, double threshold)
{
    const int64_t size = classical->length;
    const double length = (double)classical->window_lengths[bin];
    const double center = classical->center_hz[bin] / rate * (double)size;
    /* The side lobes stay under 0.06 / (their distance in units of size / length). */
    const double lobes = threshold > 0.0075 ? 2 : 0.06 / fmax(threshold, 1e-12);
    const int64_t reach = qv_floor_within(lobes * (double)size / length + 1, 1, size / 2);
    for (int64_t j = (int64_t)center - reach + 1; j <= (int64_t)center + reach; j++) {
        const double value =
            hamming_spectrum(2 * G_PI * ((double)j - center) / (double)size, length);
        /* The sign moves the origin to the middle of the samples. */
        const Entry entry = {(int32_t)(j > size / 2 ? j - size : j),
                             (j % 2 ? -2 : 2) * value / (double)size};
        if (fabs(value) >= threshold)
            g_array_append_val(classical->entries, entry);
    }
    classical->ends[bin] = classical->entries->len;
}

QvClassical *qv_classical_new(const QvSettings *settings, int rate, double threshold)
{
    g_autoptr(QvLayout) layout = qv_layout_new(settings, rate);
    QvClassical *classical = g_new0(QvClassical, 1);
    classical->bins = layout->count - 2;
    classical->center_hz = g_new(double, classical->bins);
    classical->window_lengths = g_new(int64_t, classical->bins);
    classical->ends = g_new(int64_t, classical->bins);
    classical->entries = g_array_new(FALSE, FALSE, sizeof(Entry));
    classical->length = 4;
    for (int k = 0; k < classical->bins; k++) {
        /* f / Q is the distance to the next centre, which the top bin takes from the one below. */
        const QvBand *band = &layout->bands[k + 1];
        const bool top = k + 1 == classical->bins;
        const double step = !top    ? band[1].center_hz - band->center_hz
                            : k > 0 ? band->center_hz * (band->center_hz / band[-1].center_hz - 1)
                                    : band->bandwidth_hz / 2;
        const int64_t length =
            qv_floor_within(rate / (step + settings->gamma_hz), 3, MAX_LENGTH - 1) | 1;
        classical->center_hz[k] = band->center_hz;
        classical->window_lengths[k] = length;
        classical->length = MAX(classical->length, qv_power_of_two_above((double)length));
    }
    classical->fft = qv_fft_real(settings->fft, classical->length);
    for (int k = 0; k < classical->bins; k++)
        add_kernel(classical, k, rate, threshold);
    return classical;
}

void qv_classical_free(QvClassical *classical)
{
    if (!classical)
        return;
    g_array_unref(classical->entries);
    g_free(classical->ends);
    g_free(classical->window_lengths);
    g_free(classical->center_hz);
    g_free(classical);
}

void qv_classical_analyze(const QvClassical *classical, const double *samples, QvComplex *out)
{
    g_autofree double *aligned = g_memdup2(samples, classical->length * sizeof *samples);
    g_autofree QvComplex *spectrum = g_new(QvComplex, classical->length / 2 + 1);
    qv_fft_real_forward(classical->fft, aligned, spectrum);
    const Entry *entries = (const Entry *)classical->entries->data;
    int64_t at = 0;
    for (int k = 0; k < classical->bins; k++) {
        QvComplex sum = 0;
        for (; at < classical->ends[k]; at++) {
            const int32_t j = entries[at].index;
            sum += entries[at].value * (j < 0 ? conj(spectrum[-j]) : spectrum[j]);
        }
        out[k] = sum;
    }
}
