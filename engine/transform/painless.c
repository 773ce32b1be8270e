#include "transform/painless.h"

#include "base/pages.h"

QV_VECTORISED static void add_squares(double *restrict sums, const double *restrict values,
                                      int64_t count)
{
    for (int64_t i = 0; i < count; i++)
        sums[i] += values[i] * values[i];
}

/* Positive numbers order as their bit patterns do, and the extremes of integers vectorise. */
QV_VECTORISED static void find_bounds(QvPainless *painless, const double *diagonal)
{
    int64_t least = INT64_MAX, most = 0;
    for (int64_t j = 0; j < painless->length; j++) {
        int64_t bits = 0;
        memcpy(&bits, &diagonal[j], sizeof bits);
        const int64_t covered = bits == 0 ? INT64_MAX : bits;
        least = MIN(least, covered);
        most = MAX(most, bits);
    }
    if (most > 0 && painless->tight) {
        painless->lower_bound = painless->upper_bound = 1;
    } else if (most > 0) {
        memcpy(&painless->lower_bound, &least, sizeof least);
        memcpy(&painless->upper_bound, &most, sizeof most);
    }
}

QV_VECTORISED static void invert(double *diagonal, int64_t length, bool tight)
{
    for (int64_t j = 0; tight && j < length; j++)
        diagonal[j] = sqrt(diagonal[j]);
    for (int64_t j = 0; j < length; j++)
        diagonal[j] = diagonal[j] == 0 ? 0 : 1 / diagonal[j];
}

QvPainless *qv_painless_new(const QvPatch *patches, int64_t count, int64_t first, int64_t length,
                            bool tight)
{
    double *diagonal = qv_pages_new(double, length + 1);
    memset(diagonal, 0, (length + 1) * sizeof *diagonal);
    for (const QvPatch *patch = patches; patch < patches + count; patch++) {
        const int64_t from = MAX(patch->first, first),
                      to = MIN(patch->first + patch->length, first + length);
        if (from < to)
            add_squares(diagonal + (from - first), patch->values + (from - patch->first),
                        to - from);
    }
    QvPainless *painless = g_new(QvPainless, 1);
    *painless = (QvPainless){first, length, tight, INFINITY, 0, diagonal};
    find_bounds(painless, diagonal);
    invert(diagonal, length, tight);
    return painless;
}

void qv_painless_free(QvPainless *painless)
{
    if (painless)
        g_free(painless->weights);
    g_free(painless);
}

QV_VECTORISED static void weigh(const double *restrict weights, int64_t length,
                                double *restrict values, int width)
{
    if (width == 1) {
        for (int64_t j = 0; j < length; j++)
            values[j] *= weights[j];
        return;
    }
    for (int64_t j = 0; j < length; j++) {
        values[2 * j] *= weights[j];
        values[2 * j + 1] *= weights[j];
    }
}

void qv_painless_before_analysis(const QvPainless *painless, double *values, int width)
{
    if (painless->tight)
        weigh(painless->weights, painless->length, values, width);
}

void qv_painless_after_synthesis(const QvPainless *painless, double *values, int width)
{
    weigh(painless->weights, painless->length, values, width);
}
