#include "analysis/repair/recurrence.h"

/* Columns are compared by the roots of their magnitudes in some bands, together with every second
 * column around them, so that the moments of a hit are matched in order. */
#define BANDS 15
#define TOP_HZ 8000.0
#define CONTEXT 8

#define SPACING 6 /* a match is the best within this many columns, so that each hit counts once */
#define MATCHES 4
#define FURTHEST (QV_RECURRENCE_REACH - CONTEXT)
#define LAGS (2 * FURTHEST + 1)

/* A match that differs from a column as much as silence does counts exp(−this) times. */
#define STRICTNESS 2.0F

struct QvRecurrence {
    const float *magnitudes;
    int columns, bins;
    float features[]; /* band after band */
};

QvRecurrence *qv_recurrence_new(const QvPowers *powers, const float *magnitudes)
{
    const int columns = powers->columns, bins = powers->bins;
    QvRecurrence *recurrence = g_malloc(sizeof *recurrence + sizeof(float) * BANDS * columns);
    *recurrence = (QvRecurrence){magnitudes, columns, bins};
    for (int band = 0, first = 1; band < BANDS; band++) {
        const double edge = pow(TOP_HZ / powers->bin_hz, (band + 1.0) / BANDS);
        const int end = MIN(MAX((int)lround(edge), first + 1), bins);
        for (int t = 0; t < columns; t++) {
            float sum = 0;
            for (int k = first; k < end; k++)
                sum += magnitudes[(ptrdiff_t)t * bins + k];
            recurrence->features[band * columns + t] = sqrtf(sum);
        }
        first = end;
    }
    return recurrence;
}

/* Sets the squared distance at each lag, and returns that from silence. */
QV_VECTORISED static float compare(const QvRecurrence *recurrence, int column,
                                   float *restrict distances)
{
    float own = 0;
    memset(distances, 0, LAGS * sizeof *distances);
    for (int band = 0; band < BANDS; band++) {
        for (int t = column - CONTEXT; t <= column + CONTEXT; t += 2) {
            const float *others =
                recurrence->features + (ptrdiff_t)band * recurrence->columns + t - FURTHEST;
            const float here = others[FURTHEST];
            own += here * here;
            for (int lag = 0; lag < LAGS; lag++)
                distances[lag] += (others[lag] - here) * (others[lag] - here);
        }
    }
    return own;
}

static bool is_best_around(const float *distances, int lag)
{
    for (int d = 1; d <= SPACING; d++)
        if (distances[lag - d] <= distances[lag] || distances[lag + d] < distances[lag])
            return false;
    return true;
}

/* Returns how many lags it found, the best first. `lags` has room for one more than MATCHES. */
static int find_matches(const float *distances, int *lags)
{
    int count = 0;
    for (int lag = SPACING; lag < LAGS - SPACING; lag++) {
        if (lag == FURTHEST || !is_best_around(distances, lag))
            continue;
        int place = count;
        for (; place > 0 && distances[lags[place - 1]] > distances[lag]; place--)
            lags[place] = lags[place - 1];
        lags[place] = lag;
        count = MIN(count + 1, MATCHES);
    }
    return count;
}

QV_VECTORISED void qv_recurrence_mean(const QvRecurrence *recurrence, int column, float *out)
{
    const ptrdiff_t bins = recurrence->bins;
    float distances[LAGS], total = 1;
    int lags[MATCHES + 1];
    const float own = compare(recurrence, column, distances);
    const int count = find_matches(distances, lags);
    memcpy(out, recurrence->magnitudes + column * bins, bins * sizeof *out);
    for (int i = 0; i < count; i++) {
        const float weight = expf(-STRICTNESS * distances[lags[i]] / (own + QV_POWERS_LEAST));
        const float *match = recurrence->magnitudes + (column + lags[i] - FURTHEST) * bins;
        for (int k = 0; k < bins; k++)
            out[k] += weight * match[k];
        total += weight;
    }
    for (int k = 0; k < bins; k++)
        out[k] /= total;
}
