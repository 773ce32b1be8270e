#include "analysis/rhythm/curve.h"

#define LANES 8

double *qv_curve_mean(const double *values, int64_t count, int64_t radius)
{
    double *sums = g_new0(double, count + 1);
    for (int64_t i = 0; i < count; i++)
        sums[i + 1] = sums[i] + values[i];
    double *means = g_new0(double, count);
    for (int64_t i = 0; i < count; i++) {
        const int64_t from = MAX(i - radius, 0), to = MIN(i + radius + 1, count);
        means[i] = (sums[to] - sums[from]) / (double)(to - from);
    }
    g_free(sums);
    return means;
}

double *qv_curve_max(const double *values, int64_t count, int64_t radius)
{
    double *most = g_new0(double, count);
    for (int64_t i = 0; i < count; i++) {
        most[i] = values[i];
        for (int64_t j = MAX(i - radius, 0); j < MIN(i + radius + 1, count); j++)
            most[i] = MAX(most[i], values[j]);
    }
    return most;
}

double *qv_curve_blur(const double *values, int64_t count, double sigma)
{
    const int64_t radius = (int64_t)ceil(3 * sigma);
    double *blurred = g_new0(double, count);
    for (int64_t shift = -radius; shift <= radius; shift++) {
        const double weight = exp(-pow((double)shift / sigma, 2) / 2) / (sigma * sqrt(2 * G_PI));
        for (int64_t i = MAX(-shift, 0); i < MIN(count - shift, count); i++)
            blurred[i] += weight * values[i + shift];
    }
    return blurred;
}

double qv_curve_at(const double *values, int64_t count, double position)
{
    const int64_t below = qv_floor_within(position, 0, count - 1);
    const int64_t above = MIN(below + 1, count - 1);
    const double share = qv_clamp(position - (double)below, 0, 1);
    return values[below] + share * (values[above] - values[below]);
}

bool qv_curve_is_peak(const double *values, int64_t count, int64_t index, int64_t radius)
{
    for (int64_t i = MAX(index - radius, 0); i < MIN(index + radius + 1, count); i++)
        if (i < index ? values[i] >= values[index] : values[i] > values[index])
            return false;
    return true;
}

double qv_curve_summit(const double *values, int64_t count, int64_t index)
{
    if (index == 0 || index == count - 1)
        return (double)index;
    const double before = values[index - 1], after = values[index + 1];
    const double bend = 2 * values[index] - before - after;
    return (double)index + (bend > 0 ? qv_clamp((after - before) / (2 * bend), -0.5, 0.5) : 0);
}

/* The compiler may not reorder one sum, so these give it several to run side by side. */
QV_VECTORISED double qv_curve_sum(const double *values, int64_t count)
{
    double lanes[LANES] = {0}, sum = 0;
    int64_t i = 0;
    for (; i + LANES <= count; i += LANES)
        for (int lane = 0; lane < LANES; lane++)
            lanes[lane] += values[i + lane];
    for (; i < count; i++)
        sum += values[i];
    for (int lane = 0; lane < LANES; lane++)
        sum += lanes[lane];
    return sum;
}

QV_VECTORISED double qv_curve_dot(const double *a, const double *b, int64_t count)
{
    double lanes[LANES] = {0}, sum = 0;
    int64_t i = 0;
    for (; i + LANES <= count; i += LANES)
        for (int lane = 0; lane < LANES; lane++)
            lanes[lane] += a[i + lane] * b[i + lane];
    for (; i < count; i++)
        sum += a[i] * b[i];
    for (int lane = 0; lane < LANES; lane++)
        sum += lanes[lane];
    return sum;
}
