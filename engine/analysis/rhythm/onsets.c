#include "analysis/rhythm/onsets.h"

#include "analysis/rhythm/attack.h"
#include "analysis/rhythm/curve.h"

/* In steps of the onset strength. */
#define BLUR_STEPS 1.0
#define PEAK_RADIUS 6
#define MEAN_RADIUS 14

/* A peak must pass a factor times the flux around it by a margin. Noise passes the first pair too,
 * so that one also takes evidence. The second is for a hit just after a louder one, where there is
 * little evidence to be had. */
#define MEAN_FACTOR 1.3
#define MARGIN 0.6
#define LEAST_EVIDENCE 38.0
#define SURE_FACTOR 2.0
#define SURE_MARGIN 3.0

#define LEAST_GAP_S 0.01
#define ONSETS_PER_TASK 32

static GArray *pick_peaks(const QvStrength *strength)
{
    const int64_t count = strength->count;
    g_autofree double *flux = qv_curve_blur(strength->flux, count, BLUR_STEPS);
    g_autofree double *mean = qv_curve_mean(flux, count, MEAN_RADIUS);
    GArray *peaks_s = g_array_new(FALSE, FALSE, sizeof(double));
    for (int64_t i = 0; i < count; i++) {
        const double threshold = strength->evidence[i] > LEAST_EVIDENCE
                                     ? MEAN_FACTOR * mean[i] + MARGIN
                                     : SURE_FACTOR * mean[i] + SURE_MARGIN;
        if (flux[i] > threshold && qv_curve_is_peak(flux, count, i, PEAK_RADIUS)) {
            const double time_s = qv_curve_summit(flux, count, i) / QV_STRENGTH_RATE;
            g_array_append_val(peaks_s, time_s);
        }
    }
    return peaks_s;
}

typedef struct {
    const QvMixdown *mixdown;
    int64_t count;
    const double *rough_s;
    double *exact_s;
} Refinement;

static void refine(int64_t task, void *data)
{
    const Refinement *job = data;
    for (int64_t i = task * ONSETS_PER_TASK; i < MIN((task + 1) * ONSETS_PER_TASK, job->count); i++)
        job->exact_s[i] =
            qv_attack_find(job->mixdown, job->rough_s[i], i > 0 ? job->rough_s[i - 1] : -INFINITY);
}

GArray *qv_onsets_pick(const QvMixdown *mixdown, const QvStrength *strength, QvStage stage,
                       GError **error)
{
    g_autoptr(GArray) peaks_s = pick_peaks(strength);
    g_autofree double *exact_s = g_new0(double, peaks_s->len);
    Refinement job = {mixdown, peaks_s->len, (const double *)peaks_s->data, exact_s};
    if (!qv_stage_run(stage, qv_ceil_div(job.count, ONSETS_PER_TASK), refine, &job, error))
        return NULL;
    GArray *onsets_s = g_array_new(FALSE, FALSE, sizeof(double));
    double last_s = -INFINITY;
    for (int64_t i = 0; i < job.count; i++) {
        if (exact_s[i] >= last_s + LEAST_GAP_S) {
            last_s = exact_s[i];
            g_array_append_val(onsets_s, last_s);
        }
    }
    return onsets_s;
}
