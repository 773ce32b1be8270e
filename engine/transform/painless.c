#include "transform/painless.h"

QvPainless *qv_painless_new(const QvPatch *patches, int64_t count, int64_t first, int64_t length,
                            bool tight)
{
    QvPainless *painless = g_new(QvPainless, 1);
    *painless = (QvPainless){first, length, tight, INFINITY, 0, g_new0(double, length + 1)};
    double *diagonal = painless->weights;
    for (const QvPatch *patch = patches; patch < patches + count; patch++) {
        const int64_t end = MIN(patch->first + patch->length, first + length);
        for (int64_t j = MAX(patch->first, first); j < end; j++)
            diagonal[j - first] +=
                patch->values[j - patch->first] * patch->values[j - patch->first];
    }
    for (int64_t j = 0; j < length; j++) {
        if (diagonal[j] == 0)
            continue;
        const double bound = tight ? 1 : diagonal[j];
        painless->lower_bound = MIN(painless->lower_bound, bound);
        painless->upper_bound = MAX(painless->upper_bound, bound);
        painless->weights[j] = 1 / (tight ? sqrt(diagonal[j]) : diagonal[j]);
    }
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
