#include "analysis/rhythm/beats.h"

#include "analysis/rhythm/curve.h"
#include "analysis/rhythm/pulse.h"
#include "analysis/rhythm/tracker.h"
#include "base/order.h"

#include <stdlib.h>

#define BLUR_STEPS 1.5
#define TREND_RADIUS (QV_STRENGTH_RATE / 2)
#define SPREAD_RADIUS (4 * QV_STRENGTH_RATE)
#define SPREAD_FLOOR 1e-3 /* against the variance of the whole, so that a pause stays quiet */

#define LEAST_EVENTS 4 /* fewer onsets or beats than this are no rhythm */
#define SHORTEST_S 1.5
#define LONGEST_REST_S 4.0
#define NEAR_S 0.1
#define SNAP_S 0.03
#define TEMPO_TOLERANCE 0.1

/* With a local mean of 0 and a local variance of 1, soft and loud passages weigh the same. */
static double *standardise(const double *values, int64_t count)
{
    double *accent = qv_curve_blur(values, count, BLUR_STEPS);
    g_autofree double *trend = qv_curve_mean(accent, count, TREND_RADIUS);
    double *squares = g_new0(double, count);
    for (int64_t i = 0; i < count; i++) {
        accent[i] -= trend[i];
        squares[i] = accent[i] * accent[i];
    }
    g_autofree double *variance = qv_curve_mean(squares, count, SPREAD_RADIUS);
    g_free(squares);
    const double least = SPREAD_FLOOR * qv_curve_dot(accent, accent, count) / (double)count;
    for (int64_t i = 0; i < count; i++)
        accent[i] /= sqrt(variance[i] + least);
    return accent;
}

/* Both methods beat on through anything, so this keeps the beats around which something is played.
 * A beat within `snap_s` of an onset takes the onset's more exact time. */
static GArray *keep_played(const GArray *beats_s, const GArray *onsets_s, double snap_s)
{
    GArray *kept_s = g_array_new(FALSE, FALSE, sizeof(double));
    const double *onsets = (const double *)onsets_s->data;
    guint next = 0;
    for (guint i = 0; i < beats_s->len; i++) {
        const double beat_s = g_array_index(beats_s, double, i);
        while (next < onsets_s->len && onsets[next] < beat_s)
            next++;
        const double before_s = next > 0 ? onsets[next - 1] : -INFINITY;
        const double after_s = next < onsets_s->len ? onsets[next] : INFINITY;
        const double nearest_s = beat_s - before_s < after_s - beat_s ? before_s : after_s;
        const double time_s = fabs(nearest_s - beat_s) < snap_s ? nearest_s : beat_s;
        if (fabs(nearest_s - beat_s) < NEAR_S || after_s - before_s < LONGEST_REST_S)
            g_array_append_val(kept_s, time_s);
    }
    return kept_s->len < LEAST_EVENTS ? g_array_set_size(kept_s, 0) : kept_s;
}

GArray *qv_beats_find(const QvStrength *strength, const GArray *onsets_s, QvBeatMethod method,
                      QvStage stage, GError **error)
{
    if (onsets_s->len < LEAST_EVENTS || (double)strength->count < SHORTEST_S * QV_STRENGTH_RATE)
        return g_array_new(FALSE, FALSE, sizeof(double));
    g_autofree double *accent = standardise(strength->accent, strength->count);
    g_autoptr(QvPeriodogram) periodogram = qv_periodogram_new(accent, strength->count, error);
    if (!periodogram)
        return NULL;
    const bool tracked = method == QV_BEATS_TRACKED;
    g_autoptr(GArray) beats_s =
        tracked ? qv_tracker_beats(accent, periodogram, stage, error) : qv_pulse_beats(periodogram);
    return beats_s ? keep_played(beats_s, onsets_s, tracked ? SNAP_S : 0) : NULL;
}

/* The median passes over pauses, and the mean of the intervals near it evens out their jitter. */
double qv_beats_tempo_bpm(const GArray *beats_s)
{
    if (beats_s->len < 2)
        return 0;
    const guint count = beats_s->len - 1;
    g_autofree double *intervals_s = g_new(double, count);
    for (guint i = 0; i < count; i++)
        intervals_s[i] = g_array_index(beats_s, double, i + 1) - g_array_index(beats_s, double, i);
    qsort(intervals_s, count, sizeof *intervals_s, qv_compare_doubles);
    double sum_s = 0, typical = 0;
    for (guint i = 0; i < count; i++) {
        if (fabs(intervals_s[i] / intervals_s[count / 2] - 1) < TEMPO_TOLERANCE) {
            sum_s += intervals_s[i];
            typical++;
        }
    }
    return 60 * typical / sum_s;
}

/* An interval far longer than those beside it is a pause, and is not divided. */
static bool is_pause(const GArray *beats_s, guint index)
{
    const double *beats = (const double *)beats_s->data;
    const double before_s = index > 0 ? beats[index] - beats[index - 1] : INFINITY;
    const double after_s =
        index + 2 < beats_s->len ? beats[index + 2] - beats[index + 1] : INFINITY;
    const double interval_s = beats[index + 1] - beats[index];
    return interval_s > LONGEST_REST_S - 2 * NEAR_S && interval_s > 2 * fmin(before_s, after_s);
}

GArray *qv_beats_at_level(const GArray *beats_s, int doublings)
{
    const guint factor = 1U << ABS(CLAMP(doublings, -8, 8));
    const guint stride = doublings < 0 ? factor : 1, parts = doublings > 0 ? factor : 1;
    const double *beats = (const double *)beats_s->data;
    GArray *level_s = g_array_new(FALSE, FALSE, sizeof(double));
    for (guint i = 0; i < beats_s->len; i += stride) {
        g_array_append_val(level_s, beats[i]);
        if (i + 1 == beats_s->len || is_pause(beats_s, i))
            continue;
        for (guint part = 1; part < parts; part++) {
            const double time_s = beats[i] + (beats[i + 1] - beats[i]) * part / parts;
            g_array_append_val(level_s, time_s);
        }
    }
    return level_s;
}
