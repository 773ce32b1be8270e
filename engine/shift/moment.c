#include "shift/moment.h"

#include "shift/angles.h"

/* The window that suits a part of the spectrum is the one that leaves the lower mean logarithm of
 * power within this distance: it has the deeper troughs, and takes in less from other instants. */
#define CHOICE_REACH_HZ 250.0
#define CHOICE_FLOOR 1e-8 /* of the strongest bin's power; troughs count no deeper */

/* By how many doublings of power the long window must win. Noise is a draw. Less is asked in the
 * bass, where hearing parts frequencies finely and is slow. */
#define BASS_HZ 300.0
#define BASS_LEAD 0.2
#define TREBLE_HZ 700.0
#define TREBLE_LEAD 0.9

/* Under the long window, a trough parts two peaks only if both have this many times its power. */
#define LONG_DEPTH 3.0

#define TOP_FADE 0.08 /* the share of the band that is faded out below its top */

QV_VECTORISED static void multiply(double *restrict out, const double *restrict in,
                                   const double *restrict by, int64_t count)
{
    for (int64_t n = 0; n < count; n++)
        out[n] = in[n] * by[n];
}

QV_VECTORISED static void add_products(double *restrict out, const double *restrict in,
                                       const double *restrict by, int64_t count)
{
    for (int64_t n = 0; n < count; n++)
        out[n] += in[n] * by[n];
}

static void transform(const QvShiftWindow *window, const double *center, double *scratch,
                      QvComplex *bins)
{
    const int64_t length = window->length, wrapped = window->wrapped;
    const double *samples = center - length / 2, *values = window->values + wrapped;
    multiply(scratch, samples, values, length);
    add_products(scratch, samples + length, values + length, wrapped);
    add_products(scratch + length - wrapped, samples - wrapped, values - wrapped, wrapped);
    qv_fft_real_forward(window->fft, scratch, bins);
}

QvMomentBins *qv_moment_transform(const QvShiftGrid *grid, const QvBuffer *samples, int64_t center,
                                  int64_t reach)
{
    const QvBuffer seen = qv_buffer_slice(samples, center - reach, 2 * reach);
    if (qv_buffer_is_silent(&seen))
        return NULL;
    const int64_t stride = grid->short_window.bins + grid->low_long.bins;
    QvMomentBins *spectra =
        g_malloc(sizeof *spectra + samples->channels * stride * sizeof(QvComplex));
    *spectra = (QvMomentBins){samples->channels, stride};
    g_autofree QvComplex *all = g_new(QvComplex, 2 * grid->long_window.bins);
    double *scratch = (double *)(all + grid->long_window.bins);
    for (int c = 0; c < samples->channels; c++) {
        QvComplex *bins = spectra->bins + c * stride;
        transform(&grid->short_window, samples->channel[c] + center, scratch, bins);
        transform(&grid->long_window, samples->channel[c] + center, scratch, all);
        memcpy(bins + grid->short_window.bins, all, grid->low_long.bins * sizeof *all);
    }
    return spectra;
}

QV_VECTORISED static void sum_powers(const QvMomentBins *spectra, double *restrict powers)
{
    memset(powers, 0, spectra->stride * sizeof *powers);
    for (int c = 0; c < spectra->channels; c++) {
        const double *parts = (const double *)(spectra->bins + c * spectra->stride);
        for (int64_t k = 0; k < spectra->stride; k++)
            powers[k] += parts[2 * k] * parts[2 * k] + parts[2 * k + 1] * parts[2 * k + 1];
    }
}

/* log2, less a constant, to within 0.09: the bits of a double read as a fixed-point number. */
static double rough_log2(double value)
{
    int64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return (double)(int32_t)(bits >> 32) * 0x1p-20;
}

QV_VECTORISED static void choose_windows(const QvShiftGrid *grid, const double *shorts,
                                         const double *longs, bool *is_long)
{
    const int64_t paired = grid->paired;
    const double bin_hz = grid->rate / (double)grid->short_window.length;
    const double least = CHOICE_FLOOR * qv_samples_peak(shorts, paired);
    const int64_t reach = llround(CHOICE_REACH_HZ / bin_hz);
    g_autofree double *sums = g_new0(double, paired + 1);
    for (int64_t k = 0; k < paired; k++)
        sums[k + 1] = rough_log2(shorts[k] + least) - rough_log2(longs[2 * k] + least);
    for (int64_t k = 0; k < paired; k++)
        sums[k + 1] += sums[k];
    for (int64_t k = 0; k < paired; k++) {
        const int64_t from = MAX(k - reach, 0), to = MIN(k + reach + 1, paired);
        const double height =
            qv_clamp(((double)k * bin_hz - BASS_HZ) * (1 / (TREBLE_HZ - BASS_HZ)), 0, 1);
        const double lead = BASS_LEAD + height * (TREBLE_LEAD - BASS_LEAD);
        is_long[k] = sums[to] - sums[from] > lead * (double)(to - from);
    }
}

QV_VECTORISED static void fill_cells(const QvShiftGrid *grid, const double *shorts,
                                     const double *longs, const bool *is_long,
                                     double *restrict cells)
{
    const int64_t paired = grid->paired;
    for (int64_t k = 0; k < paired; k++) {
        const double on = shorts[k], between = (shorts[k] + shorts[k + 1]) / 2;
        const double long_on = longs[2 * k], long_between = longs[2 * k + 1];
        cells[2 * k] = is_long[k] ? long_on : on;
        cells[2 * k + 1] = is_long[k] ? long_between : between;
    }
    memcpy(cells + 2 * paired, shorts + paired, (grid->cells - 2 * paired) * sizeof *cells);
}

/* Each cell belongs to the top uphill of it. Noise makes branches a matter of chance, so there are
 * none. `ends` gets the last cell of each top. */
static int32_t find_tops(const QvShiftGrid *grid, const QvMoment *moment, int32_t *tops,
                         int32_t *ends)
{
    int32_t count = 0;
    double below = -1;
    moment->powers[grid->cells] = -1;
    for (int32_t cell = 0; cell < grid->cells; cell++) {
        const double power = moment->powers[cell], above = moment->powers[cell + 1];
        const int32_t is_top = (power > below) & (power >= above);
        const int32_t owner = count - (!is_top & (below >= above));
        moment->peak_of[cell] = owner;
        ends[owner] = tops[count] = cell;
        count += is_top;
        below = power;
    }
    return count;
}

static bool in_long_window(const QvShiftGrid *grid, const QvMoment *moment, int32_t cell)
{
    return cell < 2 * grid->paired && moment->is_long[cell / 2];
}

/* Tops with only a shallow trough between them are one sound, and turning them apart would smear
 * it. The higher of them is kept. */
static int32_t merge_tops(const QvShiftGrid *grid, const QvMoment *moment, int32_t *tops,
                          const int32_t *ends, int32_t count)
{
    const double *powers = moment->powers;
    g_autofree int32_t *merged = g_new0(int32_t, count);
    int32_t last = 0;
    for (int32_t i = 1; i < count; i++) {
        const int32_t top = tops[i], held = tops[last], edge = ends[i - 1];
        const double depth = in_long_window(grid, moment, edge) ? LONG_DEPTH : 1;
        const bool apart =
            depth * MIN(powers[edge], powers[edge + 1]) < MIN(powers[top], powers[held]);
        merged[i] = last += apart;
        tops[last] = (apart | (powers[top] > powers[held])) ? top : held;
    }
    for (int32_t cell = 0; cell < grid->cells; cell++)
        moment->peak_of[cell] = merged[moment->peak_of[cell]];
    return last + 1;
}

static void find_peaks(const QvShiftGrid *grid, QvMoment *moment)
{
    g_autofree int32_t *tops = g_new0(int32_t, 2 * (grid->cells + 1));
    int32_t *ends = tops + grid->cells + 1;
    moment->peak_count = merge_tops(grid, moment, tops, ends, find_tops(grid, moment, tops, ends));
    moment->peaks = g_new(QvCrest, moment->peak_count);
    for (int32_t i = 0; i < moment->peak_count; i++) {
        const int32_t cell = tops[i];
        const int64_t bin = in_long_window(grid, moment, cell) ? grid->short_window.bins + cell
                                                               : MAX(cell / 2, cell - grid->paired);
        moment->peaks[i] =
            (QvCrest){cell, (int32_t)bin, qv_shift_grid_cell_speed(grid, cell), 0, 0, 1};
    }
}

QvMoment *qv_moment_new(const QvShiftGrid *grid, QvMomentBins *spectra)
{
    if (!spectra)
        return NULL;
    QvMoment *moment = g_malloc(sizeof *moment + (grid->cells + 1) * sizeof(double) +
                                grid->cells * sizeof(int32_t) + grid->paired * sizeof(bool));
    *moment = (QvMoment){.spectra = spectra, .powers = (double *)(moment + 1)};
    moment->peak_of = (int32_t *)(moment->powers + grid->cells + 1);
    moment->is_long = (bool *)(moment->peak_of + grid->cells);
    g_autofree double *shorts = g_new(double, spectra->stride);
    const double *longs = shorts + grid->short_window.bins;
    sum_powers(spectra, shorts);
    choose_windows(grid, shorts, longs, moment->is_long);
    fill_cells(grid, shorts, longs, moment->is_long, moment->powers);
    find_peaks(grid, moment);
    return moment;
}

void qv_moment_free(QvMoment *moment)
{
    if (!moment)
        return;
    g_free(moment->spectra);
    g_free(moment->peaks);
    g_free(moment);
}

QV_VECTORISED static void fill_factors(const QvMoment *moment, double *restrict factors)
{
    for (int64_t i = 0; i < moment->peak_count; i++) {
        const QvComplex phasor = qv_angle_phasor(moment->peaks[i].angle);
        factors[2 * i] = creal(phasor) * moment->peaks[i].gain;
        factors[2 * i + 1] = cimag(phasor) * moment->peaks[i].gain;
    }
}

/* What each of a channel's bins is multiplied by. */
static QvComplex *new_bin_factors(const QvShiftGrid *grid, const QvMoment *moment)
{
    g_autofree QvComplex *factors = g_new(QvComplex, moment->peak_count);
    fill_factors(moment, (double *)factors);
    QvComplex *shorts = g_new0(QvComplex, moment->spectra->stride);
    QvComplex *longs = shorts + grid->short_window.bins;
    for (int64_t k = 0; k < grid->short_window.bins; k++)
        shorts[k] = factors[moment->peak_of[k + MIN(k, grid->paired)]];
    for (int64_t k = 0; k < grid->low_long.bins; k++)
        longs[k] = factors[moment->peak_of[MIN(k, k / 2 + grid->paired)]];
    return shorts;
}

QV_VECTORISED static void turn(double *restrict out, const double *restrict in,
                               const double *restrict by, int64_t count)
{
    for (int64_t k = 0; k < 2 * count; k += 2) {
        out[k] = in[k] * by[k] - in[k + 1] * by[k + 1];
        out[k + 1] = in[k] * by[k + 1] + in[k + 1] * by[k];
    }
}

/* Puts the long window's sound under the short window, and into the short bins that it suits. With
 * nothing turned that changes no bin, so the choice of windows never colours the sound. */
static void merge_long(const QvShiftGrid *grid, const bool *is_long, QvComplex *shorts,
                       double *scratch)
{
    QvComplex *longs = shorts + grid->short_window.bins;
    qv_fft_real_inverse(grid->low_long.fft, longs, scratch);
    transform(&grid->low_short, scratch + grid->low_long.length / 2,
              scratch + grid->low_long.length, longs);
    for (int64_t k = 0; k < grid->paired; k++)
        if (is_long[k])
            shorts[k] = longs[k];
}

/* A sudden end would ring around each attack. */
static void fade_top(const QvShiftWindow *window, double top, QvComplex *bins)
{
    const double end = top * (double)(window->bins - 1), steepness = 1 / (TOP_FADE * end);
    for (int64_t k = (int64_t)((1 - TOP_FADE) * end); k < window->bins; k++)
        bins[k] *= qv_smoothstep((end - (double)k) * steepness);
}

QvBuffer *qv_moment_synthesize(const QvShiftGrid *grid, const QvMoment *moment,
                               const QvMomentBins *spectra, double top)
{
    const QvShiftWindow *window = &grid->short_window;
    QvBuffer *samples = qv_buffer_new(spectra->channels, window->length);
    g_autofree QvComplex *factors = new_bin_factors(grid, moment);
    g_autofree QvComplex *bins = g_new(QvComplex, spectra->stride);
    g_autofree double *scratch = g_new(double, MAX(window->length, 2 * grid->low_long.length));
    for (int c = 0; c < spectra->channels; c++) {
        turn((double *)bins, (const double *)(spectra->bins + c * spectra->stride),
             (const double *)factors, spectra->stride);
        merge_long(grid, moment->is_long, bins, scratch);
        if (top < 1)
            fade_top(window, top, bins);
        qv_fft_real_inverse(window->fft, bins, scratch);
        multiply(samples->channel[c], scratch, grid->synthesis, window->length);
    }
    return samples;
}
