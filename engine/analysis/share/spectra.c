#include "analysis/share/spectra.h"

#include "transform/window.h"

/* Sides whose levels differ less than this, as a mean share of their sum, tell nothing. */
#define LEAST_WIDTH 0.1

/* The sides are subtracted, not added, if that leaves this many times the energy. */
#define OPPOSED 4

/* At most two channels, with a peak of 1. NULL for silence. */
static QvBuffer *read_sides(QvSignal *source, int64_t start, int64_t frames)
{
    g_autoptr(QvBuffer) all = qv_buffer_new(source->channels, frames);
    qv_signal_read(source, start, all);
    double peak = 0;
    for (int c = 0; c < all->channels; c++)
        peak = fmax(peak, qv_samples_peak(all->channel[c], frames));
    if (!isnormal(peak))
        return NULL;
    const bool twins = all->channels == 2 &&
                       memcmp(all->channel[0], all->channel[1], frames * sizeof(double)) == 0;
    QvBuffer *sides = qv_buffer_new_silent(twins ? 1 : MIN(all->channels, QV_MAX_SIDES), frames);
    for (int c = 0; c < (twins ? 1 : all->channels); c++)
        qv_samples_add(sides->channel[c % QV_MAX_SIDES], all->channel[c], 1 / peak, frames);
    return sides;
}

static double second_side_sign(const QvBuffer *sides)
{
    double sum = 0, difference = 0;
    for (int64_t i = 0; sides->channels > 1 && i < sides->frames; i++) {
        const double left = sides->channel[0][i], right = sides->channel[1][i];
        sum += (left + right) * (left + right);
        difference += (left - right) * (left - right);
    }
    return difference > OPPOSED * sum ? -1 : 1;
}

QV_VECTORISED static void apply_window(const double *restrict samples,
                                       const double *restrict window, double *restrict out,
                                       int64_t count)
{
    for (int64_t i = 0; i < count; i++)
        out[i] = samples[i] * window[i];
}

QV_VECTORISED static void keep_power(const double *restrict bins, float *restrict power,
                                     float *restrict total, int count)
{
    for (int64_t k = 0; k < count; k++) {
        const double exact = bins[2 * k] * bins[2 * k] + bins[2 * k + 1] * bins[2 * k + 1];
        power[k] = (float)(exact + QV_LEAST_POWER);
        total[k] += power[k];
    }
}

static void analyse(QvSpectra *spectra, const QvBuffer *sides, int64_t hop)
{
    const int64_t length = QV_WINDOW_FRAMES * hop;
    const QvFft *fft = qv_fft_real(QV_FFT_DEFAULT, length);
    g_autofree double *window = g_new(double, length), *windowed = g_new(double, length);
    g_autofree QvComplex *bins = g_new(QvComplex, length / 2 + 1);
    for (int64_t i = 0; i < length; i++)
        window[i] =
            qv_window_at(QV_WINDOW_HANN, 2 * (double)i / (double)length - 1) * 4 / (double)length;
    const double signs[] = {1, second_side_sign(sides)};
    for (int side = 0; side < spectra->sides; side++) {
        for (int t = 0; t < QV_FRAMES; t++) {
            apply_window(sides->channel[side] + t * hop, window, windowed, length);
            qv_fft_real_forward(fft, windowed, bins);
            keep_power((const double *)bins, qv_spectra_frame(spectra, spectra->power[side], t),
                       qv_spectra_frame(spectra, spectra->total, t), spectra->bins);
            float complex *low = spectra->low + (ptrdiff_t)t * QV_LOW_BINS;
            for (int k = 0; k < MIN(QV_LOW_BINS, spectra->bins); k++)
                low[k] += (float complex)(bins[k] * (k % 2 ? -signs[side] : signs[side]));
        }
    }
}

static bool is_wide(const QvSpectra *spectra)
{
    double difference = 0, sum = 0;
    for (int t = 0; t < QV_FRAMES; t += QV_WINDOW_FRAMES) {
        const float *left = qv_spectra_frame(spectra, spectra->power[0], t);
        const float *right = qv_spectra_frame(spectra, spectra->power[1], t);
        for (int k = 0; k < spectra->bins; k++) {
            difference += fabsf(left[k] - right[k]);
            sum += left[k] + right[k];
        }
    }
    return difference > LEAST_WIDTH * sum;
}

QvSpectra *qv_spectra_new(QvSignal *source, int64_t block)
{
    const QvSlabGrid grid = qv_slab_grid(source);
    const int64_t length = QV_WINDOW_FRAMES * grid.hop;
    const int64_t first = (block * QV_SLAB_COLUMNS - QV_SLAB_MARGIN) * grid.hop;
    g_autoptr(QvBuffer) sides =
        read_sides(source, first - length / 2, (QV_FRAMES - 1) * grid.hop + length);
    if (!sides)
        return NULL;
    QvSpectra *spectra = g_new0(QvSpectra, 1);
    spectra->start_s = (double)first / source->rate;
    spectra->frame_s = grid.column_s;
    spectra->bin_hz = source->rate / (double)length;
    spectra->bins =
        (int)qv_floor_within(qv_slab_row_hz(QV_SLAB_ROWS) / spectra->bin_hz, 1, length / 2 + 1);
    spectra->stride =
        (int)qv_ceil_div(spectra->bins, QV_SPECTRUM_PAD) * QV_SPECTRUM_PAD + 2 * QV_SPECTRUM_PAD;
    spectra->sides = sides->channels;
    const size_t cells = (size_t)QV_FRAMES * spectra->stride;
    for (int side = 0; side < spectra->sides; side++)
        spectra->power[side] = g_new0(float, cells);
    spectra->total = g_new0(float, cells);
    spectra->low = g_new0(float complex, (size_t)QV_FRAMES *QV_LOW_BINS);
    analyse(spectra, sides, grid.hop);
    if (spectra->sides > 1 && !is_wide(spectra)) {
        memcpy(spectra->power[0], spectra->total, cells * sizeof(float));
        spectra->sides = 1;
    }
    return spectra;
}

void qv_spectra_free(QvSpectra *spectra)
{
    if (!spectra)
        return;
    for (int side = 0; side < QV_MAX_SIDES; side++)
        g_free(spectra->power[side]);
    g_free(spectra->total);
    g_free(spectra->low);
    g_free(spectra);
}
