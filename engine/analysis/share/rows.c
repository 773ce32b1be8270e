/* The best gain for a coefficient X, of which the note's sound makes S, is Re(S·X*) / |X|².
 *
 * Wide bands are quicker than the frames, so that is the mean of the bins' portions, weighted by
 * their power. Narrow bands ring for longer than a frame. For them the note's sound is put together
 * again and taken through the bands. */
#include "analysis/share/rows.h"

#include "analysis/share/coherence.h"
#include "analysis/share/portions.h"
#include "transform/window.h"

/* The bands below this row, at 1.3 kHz, are narrow. */
#define NARROW_ROWS 304

/* The low bins as complex samples. */
#define HOP (QV_LOW_BINS / QV_WINDOW_FRAMES)
#define LENGTH ((ptrdiff_t)QV_FRAMES * HOP)
#define TAPER_FRAMES 12

/* The window of each row over the bins of a spectrum. */
typedef struct {
    int first[QV_SLAB_ROWS], groups[QV_SLAB_ROWS], start[QV_SLAB_ROWS];
    GArray *values; /* whole QvLanes for each row */
} Bands;

static Bands lay_out(int first_row, int end_row, double bin_hz, int bins, bool squared)
{
    Bands bands = {.values = g_array_new(FALSE, FALSE, sizeof(float))};
    for (int row = first_row; row < end_row; row++) {
        const double middle = qv_slab_row_hz(row) / bin_hz;
        const double reach =
            fmax((qv_slab_row_hz(row + 1) - qv_slab_row_hz(row - 1)) / 2 / bin_hz, 1);
        const int first = (int)qv_floor_within(middle - reach + 1, 0, bins - 1);
        const int end = (int)qv_floor_within(middle + reach + 1, first, bins);
        bands.first[row] = first;
        bands.groups[row] = (int)qv_ceil_div(end - first, QV_LANES);
        bands.start[row] = (int)bands.values->len;
        for (int k = first; k < first + bands.groups[row] * QV_LANES; k++) {
            const double value = k < end ? qv_window_at(QV_WINDOW_HANN, (k - middle) / reach) : 0;
            const float weight = (float)(squared ? value * value : value);
            g_array_append_val(bands.values, weight);
        }
    }
    return bands;
}

QV_VECTORISED static void sum_wide_rows(const Bands *bands, const float *power,
                                        const float *portions, float *restrict sums)
{
    for (int row = NARROW_ROWS; row < QV_SLAB_ROWS; row++) {
        const QvLanes *window =
            (const QvLanes *)((const float *)bands->values->data + bands->start[row]);
        const QvLanes *powers = (const QvLanes *)(power + bands->first[row]);
        QvLanes sum = {0};
        for (int group = 0; group < bands->groups[row]; group++) {
            QvLanes part = window[group] * powers[group];
            if (portions)
                part *= ((const QvLanes *)(portions + bands->first[row]))[group];
            sum += part;
        }
        sums[row] = qv_lanes_sum(&sum);
    }
}

typedef struct {
    const QvFft *frame_fft, *whole_fft, *band_fft;
    Bands bands;
    double window[QV_LOW_BINS];
    QvComplex spectrum[LENGTH];
    QvComplex mixture[NARROW_ROWS][QV_SLAB_COLUMNS]; /* X / |X|² */
} Narrow;

/* Adds the low bins of one frame to the samples, which wrap round. */
static void add_frame(const Narrow *narrow, const float complex *low, int frame, QvComplex *samples)
{
    QvComplex bins[QV_LOW_BINS], piece[QV_LOW_BINS];
    const double taper = qv_smoothstep((MIN(frame, QV_FRAMES - 1 - frame) + 0.5) / TAPER_FRAMES);
    for (int k = 0; k < QV_LOW_BINS; k++)
        bins[k] = low[k] * (k % 2 ? -taper : taper);
    qv_fft_inverse(narrow->frame_fft, bins, piece);
    for (int part = 0; part < QV_WINDOW_FRAMES; part++) {
        const int to = (frame + part - QV_WINDOW_FRAMES / 2 + QV_FRAMES) % QV_FRAMES * HOP;
        for (int i = 0; i < HOP; i++)
            samples[to + i] += piece[part * HOP + i] * narrow->window[part * HOP + i];
    }
}

/* A tone's sound is its own waves, and its portion of what all the waves leave. */
static void add_sounds(const Narrow *narrow, const QvFit *fit, int frame, float *portions,
                       QvComplex *samples)
{
    const QvSpectra *spectra = fit->spectra;
    const float complex *low = spectra->low + (ptrdiff_t)frame * QV_LOW_BINS;
    float complex waves[QV_LOW_BINS] = {0};
    for (int i = 0; i < fit->count; i++)
        if (qv_tone_sounds(&fit->tones[i], frame))
            qv_tone_add_waves(&fit->tones[i], frame, waves);
    for (int i = 0; i < fit->count; i++) {
        if (!qv_tone_sounds(&fit->tones[i], frame))
            continue;
        const float *portion = qv_spectra_frame(spectra, portions, i);
        float complex own[QV_LOW_BINS] = {0};
        for (int k = 0; k < MIN(QV_LOW_BINS, spectra->bins); k++)
            own[k] = portion[k] * (low[k] - waves[k]);
        qv_tone_add_waves(&fit->tones[i], frame, own);
        add_frame(narrow, own, frame, samples + (ptrdiff_t)i * LENGTH);
    }
}

/* A band of `spectrum`, with a coefficient for each frame. */
static void analyse_band(const Narrow *narrow, int row, QvComplex *out)
{
    QvComplex bins[QV_FRAMES] = {0};
    const float *window = (const float *)narrow->bands.values->data + narrow->bands.start[row];
    for (int k = 0; k < narrow->bands.groups[row] * QV_LANES; k++)
        bins[k % QV_FRAMES] += narrow->spectrum[narrow->bands.first[row] + k] * window[k];
    qv_fft_inverse(narrow->band_fft, bins, out);
}

static Narrow *new_narrow(const QvSpectra *spectra)
{
    Narrow *narrow = g_new(Narrow, 1);
    narrow->frame_fft = qv_fft_complex(QV_FFT_DEFAULT, QV_LOW_BINS);
    narrow->whole_fft = qv_fft_complex(QV_FFT_DEFAULT, LENGTH);
    narrow->band_fft = qv_fft_complex(QV_FFT_DEFAULT, QV_FRAMES);
    narrow->bands =
        lay_out(0, NARROW_ROWS, 1 / (QV_FRAMES * spectra->frame_s), LENGTH - QV_LANES, false);
    for (int i = 0; i < QV_LOW_BINS; i++)
        narrow->window[i] = qv_window_at(QV_WINDOW_HANN, 2.0 * i / QV_LOW_BINS - 1);
    g_autofree QvComplex *samples = g_new0(QvComplex, LENGTH);
    for (int t = 0; t < QV_FRAMES; t++)
        add_frame(narrow, spectra->low + (ptrdiff_t)t * QV_LOW_BINS, t, samples);
    qv_fft_forward(narrow->whole_fft, samples, narrow->spectrum);
    for (int row = 0; row < NARROW_ROWS; row++) {
        QvComplex band[QV_FRAMES];
        analyse_band(narrow, row, band);
        for (int column = 0; column < QV_SLAB_COLUMNS; column++) {
            const QvComplex x = band[QV_SLAB_MARGIN + column];
            narrow->mixture[row][column] = x / (qv_power(x) + QV_LEAST_POWER);
        }
    }
    return narrow;
}

static void fill_narrow_rows(Narrow *narrow, const QvTone *tone, const QvComplex *samples,
                             QvGainRow *rows)
{
    const double lowest = qv_slab_row_at(qv_slab_reach(tone->note).low_octave);
    qv_fft_forward(narrow->whole_fft, samples, narrow->spectrum);
    for (int64_t row = qv_floor_within(lowest, 0, NARROW_ROWS); row < NARROW_ROWS; row++) {
        QvComplex band[QV_FRAMES];
        analyse_band(narrow, (int)row, band);
        for (int column = 0; column < QV_SLAB_COLUMNS; column++) {
            const QvComplex s = band[QV_SLAB_MARGIN + column], x = narrow->mixture[row][column];
            const double gain = creal(s) * creal(x) + cimag(s) * cimag(x);
            rows[row][column] = (float)qv_clamp(gain, 0, 1);
        }
    }
}

QvGainRow *qv_fit_rows(const QvFit *fit)
{
    const QvSpectra *spectra = fit->spectra;
    QvGainRow *rows = g_new0(QvGainRow, (size_t)fit->count * QV_SLAB_ROWS);
    g_autofree Narrow *narrow = new_narrow(spectra);
    const Bands wide = lay_out(NARROW_ROWS, QV_SLAB_ROWS, spectra->bin_hz, spectra->bins, true);
    g_autofree QvComplex *samples = g_new0(QvComplex, (size_t)fit->count * LENGTH);
    g_autofree float *portions = g_new0(float, (size_t)(fit->count + 1) * spectra->stride);
    for (int t = 0; t < QV_FRAMES; t++) {
        const int column = t - QV_SLAB_MARGIN;
        const bool kept = column >= 0 && column < QV_SLAB_COLUMNS;
        const float *power = qv_spectra_frame(spectra, spectra->total, t);
        float all[QV_SLAB_ROWS], own[QV_SLAB_ROWS];
        qv_fit_portions(fit, t, portions);
        add_sounds(narrow, fit, t, portions, samples);
        if (kept)
            sum_wide_rows(&wide, power, NULL, all);
        for (int i = 0; i < fit->count; i++) {
            const float *portion = qv_spectra_frame(spectra, portions, i);
            if (!qv_tone_sounds(&fit->tones[i], t))
                continue;
            if (kept)
                sum_wide_rows(&wide, power, portion, own);
            for (int row = NARROW_ROWS; kept && row < QV_SLAB_ROWS; row++)
                rows[i * QV_SLAB_ROWS + row][column] = own[row] / (all[row] + QV_LEAST_POWER);
        }
    }
    for (int i = 0; i < fit->count; i++)
        fill_narrow_rows(narrow, &fit->tones[i], samples + (ptrdiff_t)i * LENGTH,
                         rows + (ptrdiff_t)i * QV_SLAB_ROWS);
    g_array_unref(wide.values);
    g_array_unref(narrow->bands.values);
    return rows;
}
