/* With X a coefficient of the mixture and S that of the note, the real gain that brings X nearest
 * to S is Re(S · X*) / |X|². A little of |X − S|² is added below the line, to calm the gain
 * where the note and the rest cancel. */
#include "analysis/note/share.h"

#include "analysis/note/series.h"
#include "transform/nsgt.h"
#include "transform/tiers.h"

#define COLUMN_S 0.006
#define SMOOTHING_S 0.025 /* at the least, so that the mask is not speckled */
#define MAX_COLUMNS 4096
#define LEAST_GAIN 0.02
#define THUMP_HZ 200 /* the attack of even a high note reaches down to here */
#define TAPER_S 0.04

/* The mask fades out below these shares of the note's greatest power: at the same time, and ever.
 */
#define MASKED 2e-6
#define FAINTEST 1e-7

typedef struct {
    const QvLayout *layout;
    QvNsgt *nsgt;
    double pitch_hz;
    int columns;
    double start_s, column_s;  /* column i is centred on start_s + i · column_s */
    QvComplex *mixture, *note; /* spectra */
    QvComplex *work;
    float *gains, *powers; /* band by band; the powers are the note's */
} Share;

/* Frames along time have no bands, so constant-Q bands no narrower than their bins stand in. */
static QvLayout *layout_for(const QvSettings *settings, int rate)
{
    if (!qv_settings_along_time(settings))
        return qv_layout_new(settings, rate);
    QvSettings like = qv_settings_default();
    const double length =
        sqrt((double)qv_settings_window_length(settings) * qv_settings_longest_window(settings));
    like.gamma_hz = fmin(3 * rate / length, rate / 8.0);
    like.fmin_hz = fmin(like.fmin_hz, rate / 8.0);
    return qv_layout_new(&like, rate);
}

/* How far the atoms of the band that holds `hz` reach in time. */
static double reach_s(const QvLayout *layout, double hz)
{
    int band = 1;
    while (band < layout->count - 2 && layout->bands[band].center_hz < hz)
        band++;
    return qv_clamp(2.5 / layout->bands[band].bandwidth_hz, 0.1, 3);
}

static void transform(Share *share, const QvExcerpt *mixture, const QvExcerpt *note, int64_t length)
{
    const QvLayout *layout = share->layout;
    int64_t *counts = g_new(int64_t, layout->count);
    const QvNsgtSpec spec = {layout, note->fft, length, note->rate, counts};
    for (int k = 0; k < layout->count; k++) {
        counts[k] = share->columns;
        while (counts[k] < qv_nsgt_spec_bins(&spec, k))
            counts[k] *= 2;
    }
    share->nsgt = qv_nsgt_new(&spec);
    share->mixture = g_new(QvComplex, share->nsgt->bins);
    share->note = g_new(QvComplex, share->nsgt->bins);
    share->work = g_new(QvComplex, 3 * share->nsgt->longest);

    double *samples = g_new(double, length);
    const int64_t offset = qv_excerpt_index(note, mixture->start_s);
    for (int64_t i = 0; i < length; i++)
        samples[i] = qv_excerpt_at(mixture, i);
    qv_block_taper(samples, length, llround(TAPER_S * note->rate));
    qv_nsgt_spectrum(share->nsgt, samples, share->mixture);
    for (int64_t i = 0; i < length; i++)
        samples[i] = qv_excerpt_at(note, offset + i);
    qv_nsgt_spectrum(share->nsgt, samples, share->note);
    g_free(counts);
    g_free(samples);
}

static void share_band(const Share *share, int band)
{
    const QvNsgt *nsgt = share->nsgt;
    const int columns = share->columns;
    const int64_t count = nsgt->lattices[band].count, each = count / columns;
    QvComplex *x = share->work + nsgt->longest, *s = x + nsgt->longest;
    qv_nsgt_analyze_band(nsgt, band, share->mixture, share->work, x);
    qv_nsgt_analyze_band(nsgt, band, share->note, share->work, s);
    /* The real parts are the gain's numerator and the imaginary parts its denominator. */
    QvComplex *sums = share->work;
    for (int column = 0; column < columns; column++) {
        double power = 0;
        sums[column] = 0;
        for (int64_t i = MAX(column * each - each / 2, 0); i < (column + 1) * each - each / 2;
             i++) {
            const double doubt = 0.05 * qv_power(x[i] - s[i]);
            sums[column] += CMPLX(creal(qv_multiply(s[i], conj(x[i]))), qv_power(x[i]) + doubt);
            power += qv_power(s[i]);
        }
        share->powers[band * columns + column] = (float)(power / (double)each);
    }
    qv_series_smooth_complex(sums, columns,
                             fmax(1 / share->layout->bands[band].bandwidth_hz, SMOOTHING_S) /
                                 share->column_s);
    for (int column = 0; column < columns; column++)
        share->gains[band * columns + column] =
            (float)qv_clamp(creal(sums[column]) / (fabs(cimag(sums[column])) + QV_TINY), 0, 1);
}

/* Zeroes what could not be heard, and returns the bands and columns that are left. */
static bool trim(const Share *share, int *low, int *high, int *left, int *right)
{
    const int size = share->layout->count * share->columns;
    float *peaks = g_new0(float, share->columns);
    float peak = 0;
    for (int i = 0; i < size; i++) {
        peaks[i % share->columns] = MAX(peaks[i % share->columns], share->powers[i]);
        peak = MAX(peak, share->powers[i]);
    }
    *low = *left = G_MAXINT;
    *high = *right = -1;
    for (int i = 0; i < size; i++) {
        if (share->gains[i] == 0)
            continue;
        const int column = i % share->columns;
        const double under =
            fmax(share->pitch_hz / (share->layout->bands[i / share->columns].center_hz + 1), 1);
        const double faint = under * (MASKED * peaks[column] + FAINTEST * peak) + QV_TINY;
        const double edge_s = MIN(column, share->columns - 1 - column) * share->column_s;
        const double gain = share->gains[i] * qv_smoothstep(edge_s / TAPER_S - 1) *
                            qv_smoothstep(sqrt(share->powers[i] / faint) - 0.5);
        share->gains[i] = (float)(gain * qv_smoothstep(gain / LEAST_GAIN - 1));
        if (share->gains[i] > 0) {
            *low = MIN(*low, i / share->columns);
            *high = i / share->columns;
            *left = MIN(*left, i % share->columns);
            *right = MAX(*right, i % share->columns);
        }
    }
    g_free(peaks);
    return *high >= 0;
}

/* One row a band if the bands are even in octaves, and otherwise rows as fine as the finest. */
static double row_octaves(const QvLayout *layout, int low, int high)
{
    double finest = 1.0 / 24;
    for (int band = MAX(low, 1); band <= MIN(high, layout->count - 2); band++) {
        double bottom = 0, top = 0;
        qv_layout_cell(layout, band, &bottom, &top);
        finest = fmin(finest, top - bottom);
    }
    return fmax(finest, 1.0 / 192);
}

static QvMask *draw(const Share *share, GError **error)
{
    int low = 0, high = 0, left = 0, right = 0;
    if (!trim(share, &low, &high, &left, &right)) {
        qv_fail(error, QV_ERROR_FAILED, _("there is no note there, only noise"));
        return NULL;
    }
    const QvLayout *layout = share->layout;
    const double step = row_octaves(layout, low, high);
    double bottom = 0, top = 0, edge = 0, unused = 0;
    qv_layout_cell(layout, low, &bottom, &edge);
    qv_layout_cell(layout, high, &unused, &top);
    bottom = edge - step * ceil((edge - bottom) / step - 1e-6);
    const int rows = (int)fmax(ceil((top - bottom) / step - 1e-6), 1);
    g_autoptr(QvBitmap) bitmap = qv_bitmap_new(right - left + 1, rows, error);
    if (!bitmap)
        return NULL;
    for (int row = 0, band = low; row < rows; row++) {
        while (band < high && edge < bottom + (row + 0.5) * step)
            qv_layout_cell(layout, ++band, &unused, &edge);
        uint16_t *pixels = qv_bitmap_row(bitmap, rows - 1 - row);
        for (int column = left; column <= right; column++)
            pixels[column - left] = qv_bitmap_level(share->gains[band * share->columns + column]);
    }
    const QvRect rect = {share->start_s + (left - 0.5) * share->column_s,
                         share->start_s + (right + 0.5) * share->column_s, exp2(bottom),
                         exp2(bottom + rows * step)};
    return qv_mask_new_with(
        NULL,
        &(QvShapeSpec){.kind = QV_SHAPE_BITMAP, .strength = 1, .rect = rect, .bitmap = bitmap});
}

QvMask *qv_share_mask(QvSignal *signal, const QvExcerpt *note, double pitch_hz,
                      const QvSettings *settings, QvProgress *progress, GError **error)
{
    g_autoptr(QvLayout) layout = layout_for(settings, signal->rate);
    const double margin_s = reach_s(layout, fmin(pitch_hz, THUMP_HZ));
    const int64_t length = qv_fft_fast_length(note->count + llround(2 * margin_s * note->rate), 2);
    const double length_s = (double)length / note->rate;
    const double start_s = note->start_s - (double)(length - note->count) / 2 / note->rate;
    g_autoptr(QvExcerpt) mixture = qv_excerpt_read(signal, start_s, start_s + length_s, note->fft);

    const int columns = (int)qv_fft_fast_length(MIN(llround(length_s / COLUMN_S), MAX_COLUMNS), 2);
    float *planes = g_new0(float, 2 * layout->count * columns);
    Share share = {layout,
                   .pitch_hz = pitch_hz,
                   .columns = columns,
                   .start_s = mixture->start_s,
                   .column_s = length_s / columns,
                   .gains = planes,
                   .powers = planes + layout->count * columns};
    transform(&share, mixture, note, length);
    bool going = true;
    for (int band = 0; band < layout->count && going; band++) {
        if (share.nsgt->windows[band].length > 0)
            share_band(&share, band);
        going = qv_progress_report(progress, 0.7 + 0.3 * band / layout->count, error);
    }
    qv_nsgt_unref(share.nsgt);
    g_free(share.mixture);
    g_free(share.note);
    g_free(share.work);
    QvMask *mask = going ? draw(&share, error) : NULL;
    g_free(planes);
    return mask;
}
