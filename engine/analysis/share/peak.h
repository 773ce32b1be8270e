/* The shape of a partial in a spectrum: the window's own response, widened by however much the
 * partial moves within the window. Private to this folder. Any thread may call these. */
#pragma once

#include "base/core.h"

/* Shapes come in groups of this many bins, which are worked on at once. */
#define QV_LANES 8
typedef float QvLanes __attribute__((vector_size(QV_LANES * sizeof(float)), aligned(4), may_alias));

/* A shape in its place. Its values sum to 1. */
typedef struct {
    int16_t first_bin;
    uint16_t shape;
} QvPeak;

#define QV_PEAK_PHASES 16 /* places between two bins */
#define QV_PEAK_WIDTHS 12
#define QV_PEAK_MAX_GROUPS 4

typedef struct {
    int groups;
    float middle; /* in bins from the first */
    float spread; /* its variance, in bins² */
    QvLanes values[QV_PEAK_MAX_GROUPS];
} QvPeakShape;

/* The table that QvPeak.shape counts in. */
const QvPeakShape *qv_peak_shapes(void);

/* Peaks at `ratio` times each of `count` places, in bins. Each moves by `ratio` times `sways` and
 * is further widened by `blurs`, both variances in bins². Places are held to `last_bin`. */
void qv_peaks_place(const float *places, const float *sways, const float *blurs, float ratio,
                    int last_bin, int count, QvPeak *peaks);

static inline void qv_peak_add(const QvPeakShape *shapes, QvPeak peak, float power, float *spectrum)
{
    const QvPeakShape *shape = &shapes[peak.shape];
    QvLanes *bins = (QvLanes *)(spectrum + peak.first_bin);
    for (int group = 0; group < shape->groups; group++)
        bins[group] += power * shape->values[group];
}

static inline float qv_lanes_sum(const QvLanes *lanes)
{
    const QvLanes v = *lanes;
    return ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]));
}

typedef float QvSums __attribute__((vector_size(4 * sizeof(float))));

static inline QvSums qv_lanes_fold(const QvLanes *lanes)
{
    const QvLanes v = *lanes;
    return (QvSums){v[0], v[1], v[2], v[3]} + (QvSums){v[4], v[5], v[6], v[7]};
}

/* The sums of three, for little more than the cost of one. */
static inline QvSums qv_lanes_sums(const QvLanes *first, const QvLanes *second,
                                   const QvLanes *third)
{
    const QvSums a = qv_lanes_fold(first), b = qv_lanes_fold(second), c = qv_lanes_fold(third);
    const QvSums ab = (QvSums){a[0], b[0], a[1], b[1]} + (QvSums){a[2], b[2], a[3], b[3]};
    const QvSums cc = c + (QvSums){c[2], c[3], c[0], c[1]};
    return (QvSums){ab[0], ab[1], cc[0], cc[0]} + (QvSums){ab[2], ab[3], cc[1], cc[1]};
}
