#include "analysis/rhythm/attack.h"

#include "analysis/rhythm/curve.h"

/* The onset strength peaks as a loud attack enters its window, so the search looks mostly ahead. */
#define EARLIEST_S 0.012
#define LATEST_S 0.026
#define PAST_S 0.025 /* before the search, to learn what was sounding already */
#define TAIL_S 0.006 /* after it */
#define CELL_S 0.000125
#define LEAST_CELLS 16

#define ORDER 16
#define PREDICTOR_FLOOR 1e-5 /* white noise added to the past, against the whole span's power */
#define CELL_FLOOR 1e-3      /* against the strongest cell, so a codec's pre-echo is passed over */
#define SHARP_RATIO 3.0      /* of the power after an attack to that before */

/* The Levinson recursion, from an autocorrelation to the filter that gives the prediction error. */
static void solve_predictor(const double *correlation, double *filter)
{
    double error = correlation[0];
    filter[0] = 1;
    for (int order = 1; order <= ORDER && error > 0; order++) {
        double sum = 0;
        for (int i = 0; i < order; i++)
            sum += filter[i] * correlation[order - i];
        const double reflection = -sum / error;
        for (int i = 0; 2 * i <= order; i++) {
            const double low = filter[i], high = filter[order - i];
            filter[i] = low + reflection * high;
            filter[order - i] = high + reflection * low;
        }
        error *= 1 - reflection * reflection;
    }
}

/* What the first `past` samples fail to predict. Tones that ring on from before drop out of it,
 * however loud. `samples` has ORDER more before its first. */
static double *whiten(const double *samples, int64_t past, int64_t count)
{
    g_autofree double *tapered = g_new0(double, past + ORDER);
    for (int64_t i = 0; i < past; i++) {
        const double x = (double)(2 * i + 1) / (double)past - 1;
        tapered[i] = samples[i] * (1 - x * x) * (1 - x * x);
    }
    double correlation[ORDER + 1], filter[ORDER + 1] = {0};
    for (int lag = 0; lag <= ORDER; lag++)
        correlation[lag] = qv_curve_dot(tapered, tapered + lag, past);
    correlation[0] += PREDICTOR_FLOOR * qv_curve_dot(samples, samples, count);
    solve_predictor(correlation, filter);
    double *residual = g_new0(double, count);
    for (int lag = 0; lag <= ORDER; lag++)
        qv_samples_add(residual, samples - lag, filter[lag], count);
    return residual;
}

/* Element i is the energy of the cells before i. */
static double *accumulate_energy(const double *residual, int64_t cells, int64_t cell_length)
{
    double *sums = g_new0(double, cells + 1), strongest = 0;
    for (int64_t i = 0; i < cells; i++) {
        const double *cell = residual + i * cell_length;
        sums[i + 1] = qv_curve_dot(cell, cell, cell_length);
        strongest = MAX(strongest, sums[i + 1]);
    }
    for (int64_t i = 0; i < cells; i++)
        sums[i + 1] += sums[i] + CELL_FLOOR * strongest;
    return sums;
}

/* The likeliest cell in [first, end) at which the variance steps up, or −1 if none is sharp. */
static int64_t find_step(const double *sums, int64_t cells, int64_t first, int64_t end)
{
    int64_t best = -1;
    double least_cost = INFINITY;
    bool sharp = false;
    for (int64_t i = first; i < end; i++) {
        const double before = sums[i] / (double)i;
        const double after = (sums[cells] - sums[i]) / (double)(cells - i);
        if (after <= before)
            continue;
        const double cost = (double)i * log(before) + (double)(cells - i) * log(after);
        if (cost < least_cost) {
            const int64_t soon = MIN(LEAST_CELLS, cells - i);
            const double at_once = (sums[i + soon] - sums[i]) / (double)soon;
            least_cost = cost;
            best = i;
            sharp = MAX(at_once, after) > SHARP_RATIO * before;
        }
    }
    return sharp ? best : -1;
}

double qv_attack_find(const QvMixdown *mixdown, double rough_s, double previous_s)
{
    const int64_t cell_length = MAX(llround(CELL_S * mixdown->rate), 1);
    const double cell_rate = mixdown->rate / (double)cell_length;
    /* The attack before is left out, or it would pass for a loud past. */
    const double start_s = fmax(rough_s - EARLIEST_S - PAST_S, previous_s + LATEST_S);
    const int64_t start = llround(start_s * mixdown->rate);
    const int64_t first = MAX(llround((rough_s - EARLIEST_S - start_s) * cell_rate), LEAST_CELLS);
    const int64_t end = llround((rough_s + LATEST_S - start_s) * cell_rate);
    const int64_t cells = end + llround(TAIL_S * cell_rate);
    if (first >= end)
        return rough_s;
    g_autofree double *samples =
        qv_mixdown_read(mixdown, start - ORDER, ORDER + cells * cell_length);
    g_autofree double *residual = whiten(samples + ORDER, first * cell_length, cells * cell_length);
    double *sums = accumulate_energy(residual, cells, cell_length);
    const int64_t cell = find_step(sums, cells, first, end);
    g_free(sums);
    if (cell < 0)
        return rough_s;
    return (double)CLAMP(start + cell * cell_length, 0, mixdown->frames - 1) / mixdown->rate;
}
