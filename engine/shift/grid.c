#include "shift/grid.h"

#include <pthread.h>

/* The long window's main lobe ends 30 Hz from its middle, with side lobes below −65 dB. */
#define LONG_REACH_S 0.0525
#define LONG_BETA 9.0
#define SHORT_REACH_S 0.0232
#define SHORT_BETA 7.5
#define SYNTHESIS_BETA 7.0
#define HOP_S 0.0128

#define SHORTENINGS_PER_OCTAVE 6.0
#define MOST_SHORTENINGS 3

#define PAIRED_HZ 5000.0

/* Changing windows spreads a bin over this many, so they are kept clear of the low rate's edge. */
#define MARGIN_BINS 8

#define LEAST_LENGTH 64 /* of the short FFT */

static QvShiftWindow window_of(QvFftBackend backend, int64_t length)
{
    return (QvShiftWindow){length, length / 2 + 1, 0, qv_fft_real(backend, length), NULL};
}

static double *new_bell(int64_t length, double reach, double beta)
{
    double *values = g_new(double, length), energy = 0;
    for (int64_t n = 0; n < length; n++) {
        values[n] = qv_bell((double)(2 * n - length) / (2 * reach), beta);
        energy += values[n] * values[n];
    }
    for (int64_t n = 0; n < length; n++)
        values[n] /= sqrt(energy);
    return values;
}

/* The products of the analysis and synthesis windows sum to 1, over the FFT's gain. */
static double *new_synthesis(const QvShiftGrid *grid)
{
    const QvShiftWindow *window = &grid->short_window;
    double *values = new_bell(window->length, (double)grid->short_reach, SYNTHESIS_BETA);
    g_autofree double *sums = g_new0(double, grid->hop);
    for (int64_t n = 0; n < window->length; n++)
        sums[n % grid->hop] += values[n] * window->values[n];
    for (int64_t n = 0; n < window->length; n++)
        values[n] /= sums[n % grid->hop] * (double)window->length;
    return values;
}

static double *new_narrowing(const QvShiftGrid *grid)
{
    const int64_t step = grid->short_window.length / grid->low_short.length;
    const QvShiftWindow *window = &grid->long_window;
    const double *wide = window->values + window->wrapped + window->length / 4;
    double *values = g_new(double, grid->low_short.length);
    for (int64_t n = 0; n < grid->low_short.length; n++) {
        const double narrow = grid->short_window.values[n * step];
        values[n] = narrow > 0 ? narrow / wide[n * step] / (double)grid->low_long.length : 0;
    }
    return values;
}

static QvShiftGrid *new_grid(int rate, int shortenings, QvFftBackend backend)
{
    /* Below some 1,400 Hz the windows keep their length in frames, not in seconds. */
    const double scale = fmax(rate, LEAST_LENGTH / (2 * SHORT_REACH_S));
    const int64_t length = 2 * qv_fft_fast_length(llround(2 * SHORT_REACH_S * scale), LEAST_LENGTH);
    int64_t step = 1;
    while (rate >= 4 * PAIRED_HZ * (double)step && length % (16 * step) == 0)
        step *= 2;
    const double short_scale = scale * exp2(-shortenings / SHORTENINGS_PER_OCTAVE);
    QvShiftGrid *grid = g_new(QvShiftGrid, 1);
    *grid = (QvShiftGrid){
        .rate = rate,
        .backend = backend,
        .shortenings = shortenings,
        .hop = 2 * llround(HOP_S * short_scale / 2),
        .short_reach = llround(SHORT_REACH_S * short_scale),
        .long_reach = llround(LONG_REACH_S * scale),
        .paired = length / step / 4 - MARGIN_BINS,
        .long_window = window_of(backend, length),
        .short_window = window_of(backend, length / 2),
        .low_long = window_of(backend, length / step),
        .low_short = window_of(backend, length / step / 2),
    };
    grid->cells = grid->paired + grid->short_window.bins;
    const int64_t wrapped = MAX(grid->long_reach - length / 2, 0);
    grid->long_window.wrapped = wrapped;
    grid->long_window.values = new_bell(length + 2 * wrapped, (double)grid->long_reach, LONG_BETA);
    grid->short_window.values = new_bell(length / 2, (double)grid->short_reach, SHORT_BETA);
    grid->synthesis = new_synthesis(grid);
    grid->low_short.values = new_narrowing(grid);
    return grid;
}

const QvShiftGrid *qv_shift_grid_get(int rate, double ratio, QvFftBackend backend)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static GSList *known;
    const int shortenings =
        (int)qv_floor_within(0.5 - SHORTENINGS_PER_OCTAVE * log2(ratio), 0, MOST_SHORTENINGS);
    const QvShiftGrid *found = NULL;
    pthread_mutex_lock(&lock);
    for (const GSList *link = known; link && !found; link = link->next) {
        const QvShiftGrid *grid = link->data;
        if (grid->rate == rate && grid->shortenings == shortenings && grid->backend == backend)
            found = grid;
    }
    if (!found) {
        known = g_slist_prepend(known, new_grid(rate, shortenings, backend));
        found = known->data;
    }
    pthread_mutex_unlock(&lock);
    return found;
}
