#include "analysis/repair/noise.h"

#include "analysis/repair/profile.h"

#define SHORTEST_SAMPLE_S 0.15

/* Sound starts to be kept at the first prominence, and is trusted fully from the second. Noise
 * alone stays under the first, so all of it is lowered alike and none is left to warble. */
#define DOUBTFUL 0.9F
#define CERTAIN 2.2F

/* How far a bin's sound is taken to be what was kept of it a column before. Noise that flares for a
 * moment then passes for less than a partial that goes on. */
#define MEMORY 0.95F
#define LEAST_EXCESS 0.01F /* keeps that recursion clear of denormal numbers */
#define SETTLING_COLUMNS 6
G_STATIC_ASSERT(SETTLING_COLUMNS >= QV_PROFILE_REACH);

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

/* One step of the decision-directed Wiener gain. Powers are ratios to the noise's, and `kept` goes
 * from each column to the next. */
QV_VECTORISED static void follow(const float *restrict ratios, float *restrict kept,
                                 float *restrict gains, int bins)
{
    for (int k = 0; k < bins; k++) {
        const float sound = MEMORY * kept[k] + (1 - MEMORY) * MAX(ratios[k] - 1, LEAST_EXCESS);
        gains[k] = sound / (sound + 1);
        kept[k] = gains[k] * gains[k] * ratios[k];
    }
}

/* A gain that is followed forwards lags at attacks, and one followed backwards at releases.
 * Together they give the sound's power, and from that the gain is taken once more. `column` holds
 * the first, and gets the noise's shares. */
QV_VECTORISED static void share_column(const float *ratios, const float *backwards,
                                       const float *prominence, float *restrict column, int bins)
{
    for (int k = 0; k < bins; k++) {
        const float sound = ratios[k] * column[k] * backwards[k];
        const float trust = (prominence[k] - DOUBTFUL) / (CERTAIN - DOUBTFUL);
        column[k] = 1 - sound / (sound + 1) * CLAMP(trust, 0, 1);
    }
}

static void work_out(const QvPowers *powers, const void *learnt, float *gains)
{
    const size_t bins = powers->bins;
    const int end = powers->columns - SETTLING_COLUMNS;
    g_autofree float *room = g_new(float, 6 * bins);
    float *ratios = room + 2 * bins, *kept = room + 3 * bins, *backwards = room + 4 * bins;
    float *prominence = room + 5 * bins;
    qv_profile_ratios(learnt, powers, 0, kept);
    for (int t = 1; t < end; t++) {
        qv_profile_ratios(learnt, powers, t, ratios);
        follow(ratios, kept, gains + t * bins, powers->bins);
    }
    qv_profile_ratios(learnt, powers, powers->columns - 1, kept);
    for (int t = powers->columns - 2; t >= SETTLING_COLUMNS; t--) {
        qv_profile_ratios(learnt, powers, t, ratios);
        follow(ratios, kept, backwards, powers->bins);
        if (t >= end)
            continue;
        qv_profile_prominence(learnt, powers, t, room, prominence);
        share_column(ratios, backwards, prominence, gains + t * bins, powers->bins);
    }
}

static const QvPlaneKind KIND = {0.085, SETTLING_COLUMNS, learn, work_out};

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
