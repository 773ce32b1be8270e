/* One linear predictor is fitted to both sides by Burg's method. The gap then gets the samples that
 * make the predictor's error least over the gap and what follows it. */
#include "analysis/repair/bridge.h"

#include "base/buffer.h"

/* The predictor must span the gap well, and a period of the lowest note. */
#define ORDER_IN_GAPS 3
#define LEAST_ORDER_S 0.03
#define MOST_ORDER 4096
#define CONTEXT_IN_ORDERS 2.5

/* Noise this far down keeps the equations well conditioned on pure or band-limited sound. */
#define DITHER 3e-5

#define LANES 8

static int64_t wanted_order(int64_t gap, int rate)
{
    return MIN(MAX(ORDER_IN_GAPS * gap, (int64_t)(LEAST_ORDER_S * rate)), MOST_ORDER);
}

int64_t qv_bridge_context(int64_t gap, int rate)
{
    return (int64_t)(CONTEXT_IN_ORDERS * (double)wanted_order(gap, rate));
}

QV_VECTORISED static double dot(const double *a, const double *b, int64_t count)
{
    double sums[LANES] = {0}, sum = 0;
    int64_t i = 0;
    for (; i + LANES <= count; i += LANES)
        for (int lane = 0; lane < LANES; lane++)
            sums[lane] += a[i + lane] * b[i + lane];
    for (; i < count; i++)
        sum += a[i] * b[i];
    for (int lane = 0; lane < LANES; lane++)
        sum += sums[lane];
    return sum;
}

QV_VECTORISED static void reflect(double *restrict forward, double *restrict backward, double k,
                                  int64_t count)
{
    for (int64_t i = 0; i < count; i++) {
        const double f = forward[i], b = backward[i];
        forward[i] = f + k * b;
        backward[i] = b + k * f;
    }
}

/* Raises a predictor to `order` with the reflection coefficient `k`. */
static void step_up(double *a, int64_t order, double k)
{
    for (int64_t i = 0; i <= order / 2; i++) {
        const double low = a[i], high = a[order - i];
        a[i] = low + k * high;
        a[order - i] = high + k * low;
    }
}

typedef struct {
    int64_t start, count;
} Side;

/* The error filter 1, a1 … a[order]. */
static double *new_predictor(const double *samples, const Side sides[2], int64_t order, double rms)
{
    const int64_t total = sides[1].start + sides[1].count;
    g_autofree double *forward = g_new0(double, total);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int64_t i = 0; i < total; i++)
        forward[i] = samples[i] / rms + g_rand_double_range(random, -DITHER, DITHER);
    g_autofree double *backward = g_memdup2(forward, total * sizeof(double));
    double *a = g_new0(double, order + 1);
    a[0] = 1;
    for (int64_t m = 1; m <= order; m++) {
        double cross = 0, energy = 0;
        for (const Side *side = sides; side < sides + 2; side++) {
            const int64_t count = side->count - m;
            if (count <= 0)
                continue;
            const double *f = forward + side->start + m, *b = backward + side->start;
            cross += dot(f, b, count);
            energy += dot(f, f, count) + dot(b, b, count);
        }
        const double k = energy > 0 ? -2 * cross / energy : 0;
        for (const Side *side = sides; side < sides + 2; side++)
            if (side->count > m)
                reflect(forward + side->start + m, backward + side->start, k, side->count - m);
        step_up(a, m, k);
    }
    return a;
}

/* Levinson's solution of the symmetric Toeplitz system whose first row is `row`. */
static void solve(const double *row, const double *wanted, double *x, int64_t count)
{
    g_autofree double *a = g_new0(double, count), *reversed = g_new0(double, count);
    for (int64_t i = 0; i < count; i++)
        reversed[i] = row[count - 1 - i];
    double error = row[0];
    a[0] = 1;
    memset(x, 0, count * sizeof *x);
    for (int64_t m = 0; m < count; m++) {
        const double *lags = reversed + count - 1 - m; /* m, m − 1 … 1 */
        if (m > 0) {
            const double k = -dot(a, lags, m) / error;
            step_up(a, m, k);
            error *= 1 - k * k;
        }
        const double miss = (wanted[m] - dot(x, lags, m)) / error;
        for (int64_t i = 0; i <= m; i++)
            x[i] += miss * a[m - i];
    }
}

/* `gap` points at the gap, which is silent and has `order` good samples to each side. */
static void interpolate(double *gap, int64_t count, const double *a, int64_t order)
{
    g_autofree double *lags = g_new0(double, 2 * order + count + 1);
    g_autofree double *wanted = g_new0(double, count);
    for (int64_t j = 0; j <= order; j++)
        lags[order - j] = lags[order + j] = dot(a, a + j, order + 1 - j);
    for (int64_t i = 0; i < count; i++)
        wanted[i] = -dot(lags, gap + i - order, 2 * order + 1);
    solve(lags + order, wanted, gap, count);
}

/* From `first` on, in `direction` 1 or −1. */
static void extrapolate(double *first, int64_t count, int direction, const double *a, int64_t order)
{
    for (int64_t i = 0; i < count; i++)
        for (int64_t j = 1; j <= order; j++)
            first[direction * i] -= a[j] * first[direction * (i - j)];
}

void qv_bridge(double *samples, int64_t before, int64_t gap, int64_t after, int rate)
{
    const Side sides[] = {{0, before}, {before + gap, after}};
    memset(samples + before, 0, gap * sizeof *samples);
    const double energy = qv_samples_energy(samples, before + gap + after);
    int64_t order = MIN(wanted_order(gap, rate), MAX(before, after) / 2);
    if (order == 0 || !isnormal(energy))
        return;
    const int64_t shorter = MIN(before, after);
    const bool two_sided = shorter >= MIN(order / 4, 2 * gap) && shorter > 0;
    if (two_sided)
        order = MIN(order, shorter);
    g_autofree double *a =
        new_predictor(samples, sides, order, sqrt(energy / (double)(before + after)));
    if (two_sided)
        interpolate(samples + before, gap, a, order);
    else if (before > after)
        extrapolate(samples + before, gap, 1, a, order);
    else
        extrapolate(samples + before + gap - 1, gap, -1, a, order);
}
