#include "analysis/repair/noise.h"

#include "analysis/repair/profile.h"

#define SHORTEST_SAMPLE_S 0.15

/* Sound starts to be kept at the first prominence, and is trusted fully from the second. Noise
 * alone stays under the first, so all of it is lowered alike and none is left to warble. */
#define DOUBTFUL 0.9F
#define CERTAIN 2.2F

/* The noise counts this many times, since what it adds to a bin is often over its mean. */
#define OVERSUBTRACTION 1.4F

static bool is_marked(QvNoiseSample sample)
{
    return sample.end_s > sample.start_s;
}

static void *learn(QvSignal *source, int64_t length, const void *numbers)
{
    const QvNoiseSample *sample = numbers;
    return is_marked(*sample) ? qv_profile_learn(source, length, sample->start_s, sample->end_s)
                              : qv_profile_learn_quietest(source, length);
}

/* What is kept is the geometric mean of two Wiener gains: the brief one follows attacks, and the
 * lasting one does not flutter. */
QV_VECTORISED static void share_column(const QvComparison *now, float *restrict shares, int bins)
{
    for (int k = 0; k < bins; k++) {
        const float brief = 1 - OVERSUBTRACTION / MAX(now->brief[k], OVERSUBTRACTION);
        const float lasting = 1 - OVERSUBTRACTION / MAX(now->lasting[k], OVERSUBTRACTION);
        const float trust = (now->prominence[k] - DOUBTFUL) / (CERTAIN - DOUBTFUL);
        shares[k] = 1 - sqrtf(brief * lasting) * CLAMP(trust, 0, 1);
    }
}

static void work_out(const QvPowers *powers, const void *learnt, float *gains)
{
    const size_t bins = powers->bins;
    g_autofree float *room = g_new(float, 4 * bins);
    const QvComparison now = {room, room + bins, room + 2 * bins, room + 3 * bins};
    for (int t = QV_PROFILE_REACH; t < powers->columns - QV_PROFILE_REACH; t++) {
        qv_profile_compare(learnt, powers, t, &now);
        share_column(&now, gains + t * bins, powers->bins);
    }
}

static const QvPlaneKind KIND = {0.085, QV_PROFILE_REACH, learn, work_out};

QvWorked *qv_noise_new(QvNoiseSample sample)
{
    return qv_plane_new(&KIND, &sample, sizeof sample);
}

const QvNoiseSample *qv_noise_sample(const QvWorked *worked)
{
    return qv_plane_numbers(worked, &KIND);
}

bool qv_noise_check_sample(QvNoiseSample sample, const QvSignal *source, GError **error)
{
    const double duration_s = qv_signal_seconds(source);
    if (sample.start_s >= duration_s)
        return qv_fail(error, QV_ERROR_ARGUMENT,
                       _("the stretch of noise lies after the end of the recording (%.3f s)"),
                       duration_s);
    return fmin(sample.end_s, duration_s) - fmax(sample.start_s, 0) > SHORTEST_SAMPLE_S - 1e-9 ||
           qv_fail(error, QV_ERROR_ARGUMENT,
                   _("the stretch of noise must last at least %g s; a second is better"),
                   SHORTEST_SAMPLE_S);
}

QvSettings qv_noise_settings(int rate)
{
    return qv_plane_settings(&KIND, rate);
}
