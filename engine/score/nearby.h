/* What lies around each note of a score. Private to this folder; any thread may call these. */
#pragma once

#include "score/score.h"

/* The notes from `index` + 1 to before the one returned start while that note sounds. Their number
 * is limited, so that visiting them all takes linear time. */
int qv_nearby_end(const QvScore *score, int index);

/* For each note, the sum of all the notes' values, each times exp(−distance / reach) between their
 * starts. The caller frees it. */
double *qv_nearby_sums(const QvScore *score, const double *values, double reach_s);

/* The weighted mean under the same window. */
double *qv_nearby_means(const QvScore *score, const double *values, const double *weights,
                        double reach_s);
