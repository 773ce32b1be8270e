/* A linear predictor is fitted to both sides by Burg's method. The gap then gets the samples that
 * make the predictor's error least over the gap and what follows it. */
#include "analysis/repair/bridge.h"

#include "base/buffer.h"

/* The longest predictor must span the gap well, and a period of the lowest note. */
#define ORDER_IN_GAPS 4
#define LEAST_ORDER_S 0.05
#define MOST_ORDER 4096
#define CONTEXT_IN_ORDERS 3.0

/* A long predictor suits a held chord and a short one a voice that moves, so the gap gets the mean
 * of several, each half as long as the last. */
#define PREDICTORS 3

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

/* Adds Σ w · f · b and Σ w · (f² + b²) to `sums`. */
QV_VECTORISED static void correlate(const double *f, const double *b, const double *w,
                                    int64_t count, double sums[2])
{
    double cross[LANES] = {0}, energy[LANES] = {0};
    for (int64_t i = 0; i + LANES <= count; i += LANES) {
        for (int64_t lane = 0, j = i; lane < LANES; lane++, j++) {
            cross[lane] += w[j] * f[j] * b[j];
            energy[lane] += w[j] * (f[j] * f[j] + b[j] * b[j]);
        }
    }
    for (int64_t j = count - count % LANES; j < count; j++) {
        cross[0] += w[j] * f[j] * b[j];
        energy[0] += w[j] * (f[j] * f[j] + b[j] * b[j]);
    }
    for (int lane = 0; lane < LANES; lane++) {
        sums[0] += cross[lane];
        sums[1] += energy[lane];
    }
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
    /* The sound nearest to the gap counts most. */
    g_autofree double *weights = g_new0(double, total);
    const double far = (double)MAX(sides[0].count, sides[1].count) + 1;
    for (int64_t i = 0; i < total; i++)
        weights[i] = qv_smoothstep(1 - (double)MAX(sides[0].count - i, i - sides[1].start) / far);
    double *a = g_new0(double, order + 1);
    a[0] = 1;
    for (int64_t m = 1; m <= order; m++) {
        double sums[2] = {0};
        for (const Side *side = sides; side < sides + 2; side++)
            if (side->count > m)
                correlate(forward + side->start + m, backward + side->start,
                          weights + side->start + (side == sides ? m : 0), side->count - m, sums);
        const double k = sums[1] > 0 ? -2 * sums[0] / sums[1] : 0;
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

/* By one predictor, from as much of the sides as it needs. `gap` is silent at first. */
static void predict(double *gap, int64_t count, int64_t before, int64_t after, int64_t order)
{
    before = MIN(before, (int64_t)(CONTEXT_IN_ORDERS * (double)order));
    after = MIN(after, (int64_t)(CONTEXT_IN_ORDERS * (double)order));
    order = MIN(order, MAX(before, after) / 2);
    const double energy = qv_samples_energy(gap - before, before + count + after);
    if (order == 0 || !isnormal(energy))
        return;
    const int64_t shorter = MIN(before, after);
    const bool two_sided = shorter >= MIN(order / 4, 2 * count) && shorter > 0;
    if (two_sided)
        order = MIN(order, shorter);
    const Side sides[] = {{0, before}, {before + count, after}};
    g_autofree double *a =
        new_predictor(gap - before, sides, order, sqrt(energy / (double)(before + after)));
    if (two_sided)
        interpolate(gap, count, a, order);
    else if (before > after)
        extrapolate(gap, count, 1, a, order);
    else
        extrapolate(gap + count - 1, count, -1, a, order);
}

void qv_bridge(double *samples, int64_t before, int64_t gap, int64_t after, int rate)
{
    g_autofree double *mean = g_new0(double, gap);
    for (int i = 0; i < PREDICTORS; i++) {
        memset(samples + before, 0, gap * sizeof *samples);
        predict(samples + before, gap, before, after, wanted_order(gap, rate) >> i);
        qv_samples_add(mean, samples + before, 1.0 / PREDICTORS, gap);
    }
    memcpy(samples + before, mean, gap * sizeof *samples);
}
