#include "analysis/finder/features.h"

#include "base/text.h"
#include "transform/tiers.h"

#define BANDS (QV_BANDS_IN_ROW * QV_FEATURE_ROWS)
#define LOUDNESS_SAMPLES (QV_FEATURE_RATE / 10)
#define TAPER_FRAMES 8
#define LEAST_POWER 1e-12F

/* A band is this many times as wide as the step to the next, plus a fixed part that keeps the bass
 * sharp in time. */
static const struct {
    double steps, added_hz;
} WIDTHS[] = {{2.2, 5}, {3.3, 28}};

double qv_features_loudness(const float *samples, int64_t count)
{
    double most = 0;
    for (int64_t start = 0; start < count; start += LOUDNESS_SAMPLES) {
        double energy = 0;
        for (int64_t i = start; i < MIN(start + LOUDNESS_SAMPLES, count); i++)
            energy += (double)samples[i] * samples[i];
        most = fmax(most, energy);
    }
    return sqrt(most * 10 / QV_FEATURE_RATE);
}

static QvNsgt *get_transform(int picture, int frames, double tuning_hz)
{
    g_autoptr(QvLayout) layout = g_malloc0(sizeof *layout + (BANDS + 1) * sizeof(QvBand));
    int64_t counts[BANDS + 1] = {0};
    const QvNsgtSpec spec = {layout, QV_FFT_DEFAULT, (int64_t)frames * QV_FEATURE_HOP,
                             QV_FEATURE_RATE, counts};
    const double nyquist = QV_FEATURE_RATE / 2.0;
    layout->count = BANDS + 1;
    layout->bands[BANDS] = (QvBand){nyquist, 0, nyquist, nyquist, nyquist, nyquist};
    for (int k = 0; k < BANDS; k++) {
        const double hz = qv_pitch_hz(QV_LOWEST_KEY + (k - 1.0) / QV_BANDS_IN_ROW, tuning_hz);
        const double width = WIDTHS[picture].steps * hz * (exp2(1.0 / (12 * QV_BANDS_IN_ROW)) - 1) +
                             WIDTHS[picture].added_hz;
        layout->bands[k] = (QvBand){hz, width, hz - width / 2, hz, hz, hz + width / 2};
        counts[k] =
            frames * qv_fft_fast_length(qv_ceil_div(qv_nsgt_spec_bins(&spec, k), frames), 1);
    }
    return qv_nsgt_get(&spec);
}

/* The mean power over each frame, which spans `each` coefficients. With an even number the two at
 * its edges count half, so that it is centred. */
static void store_band(const QvComplex *coefficients, int frames, int each, double scale,
                       float *powers)
{
    const int half = each / 2;
    const double edge = each % 2 ? 0 : 0.5;
    powers[0] = 0;
    for (int frame = 1; frame < frames; frame++) {
        const QvComplex *middle = coefficients + (int64_t)frame * each;
        double sum = -edge * (qv_power(middle[-half]) + qv_power(middle[half]));
        for (int i = -half; i <= half; i++)
            sum += qv_power(middle[i]);
        powers[(int64_t)frame * QV_FEATURE_ROWS * QV_FEATURE_CHANNELS] =
            (float)(sum * scale / each);
    }
}

void qv_features_analyse(const float *samples, int frames, double tuning_hz, double reference,
                         float *levels_db)
{
    const int64_t length = (int64_t)frames * QV_FEATURE_HOP;
    g_autofree double *tapered = g_new(double, length);
    g_autofree QvComplex *spectrum = g_new(QvComplex, length / 2 + 1);
    for (int64_t i = 0; i < length; i++)
        tapered[i] = samples[i];
    qv_block_taper(tapered, length, TAPER_FRAMES * QV_FEATURE_HOP);
    qv_fft_real_forward(qv_fft_real(QV_FFT_DEFAULT, length), tapered, spectrum);
    for (int picture = 0; picture < (int)G_N_ELEMENTS(WIDTHS); picture++) {
        g_autoptr(QvNsgt) nsgt = get_transform(picture, frames, tuning_hz);
        g_autofree QvComplex *band = g_new(QvComplex, 2 * nsgt->longest);
        for (int k = 0; k < BANDS; k++) {
            qv_nsgt_analyze_band(nsgt, k, spectrum, band + nsgt->longest, band);
            store_band(band, frames, (int)(nsgt->lattices[k].count / frames),
                       1 / (reference * reference), levels_db + qv_feature_index(0, picture, k));
        }
    }
    for (int64_t i = 0; i < (int64_t)frames * QV_FEATURE_ROWS * QV_FEATURE_CHANNELS; i++)
        levels_db[i] = (float)(10 / G_LN10) * logf(levels_db[i] + LEAST_POWER);
}
