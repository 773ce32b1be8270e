#include "score/nearby.h"

#define MOST_NEIGHBOURS 96
#define LEAST_WEIGHT 1e-9

int qv_nearby_end(const QvScore *score, int index)
{
    const int limit = MIN(score->count, index + MOST_NEIGHBOURS);
    int end = index + 1;
    while (end < limit && score->notes[end].start_s < score->notes[index].end_s)
        end++;
    return end;
}

double *qv_nearby_sums(const QvScore *score, const double *values, double reach_s)
{
    const QvScoreNote *notes = score->notes;
    double *sums = g_new0(double, score->count), later = 0;
    for (int i = 0; i < score->count; i++) {
        sums[i] = values[i];
        if (i > 0)
            sums[i] += sums[i - 1] * exp((notes[i - 1].start_s - notes[i].start_s) / reach_s);
    }
    for (int i = score->count - 1; i > 0; i--) {
        later = (later + values[i]) * exp((notes[i - 1].start_s - notes[i].start_s) / reach_s);
        sums[i - 1] += later;
    }
    return sums;
}

double *qv_nearby_means(const QvScore *score, const double *values, const double *weights,
                        double reach_s)
{
    g_autofree double *terms = g_new0(double, score->count);
    for (int i = 0; i < score->count; i++)
        terms[i] = weights[i] + LEAST_WEIGHT;
    g_autofree double *totals = qv_nearby_sums(score, terms, reach_s);
    for (int i = 0; i < score->count; i++)
        terms[i] *= values[i];
    double *means = qv_nearby_sums(score, terms, reach_s);
    for (int i = 0; i < score->count; i++)
        means[i] /= totals[i];
    return means;
}
