#include "analysis/rhythm/rhythm.h"

#include "analysis/rhythm/beats.h"
#include "analysis/rhythm/onsets.h"

const char *const QV_BEAT_METHOD_NAMES[] = {"tracked", "plp", NULL};

void qv_rhythm_free(QvRhythm *rhythm)
{
    if (!rhythm)
        return;
    g_clear_pointer(&rhythm->onsets_s, g_array_unref);
    g_clear_pointer(&rhythm->beats_s, g_array_unref);
    g_free(rhythm);
}

/* All that reads the signal. The caller frees `*strength`, also after a failure. */
static GArray *find_onsets(QvSignal *signal, QvStage stage, QvStrength **strength, GError **error)
{
    g_autoptr(QvMixdown) mixdown = qv_mixdown_new(signal, qv_stage_part(stage, 0, 0.1), error);
    *strength = mixdown ? qv_strength_new(mixdown, qv_stage_part(stage, 0.1, 0.9), error) : NULL;
    if (!*strength)
        return NULL;
    g_autoptr(GArray) onsets_s =
        qv_onsets_pick(mixdown, *strength, qv_stage_part(stage, 0.9, 1), error);
    return onsets_s && qv_signal_check(signal, error) ? g_steal_pointer(&onsets_s) : NULL;
}

GArray *qv_onsets_find(QvSignal *signal, QvProgress *progress, GError **error)
{
    g_autoptr(QvStrength) strength = NULL;
    return find_onsets(signal, (QvStage){progress, 0, 1}, &strength, error);
}

QvRhythm *qv_rhythm_find(QvSignal *signal, QvBeatMethod method, QvProgress *progress,
                         GError **error)
{
    const QvStage listening = {progress, 0, 0.9}, tracking = {progress, 0.9, 1};
    g_autoptr(QvStrength) strength = NULL;
    g_autoptr(GArray) onsets_s = find_onsets(signal, listening, &strength, error);
    g_autoptr(GArray) beats_s =
        onsets_s ? qv_beats_find(strength, onsets_s, method, tracking, error) : NULL;
    if (!beats_s || !qv_progress_report(progress, 1, error))
        return NULL;
    QvRhythm *rhythm = g_new(QvRhythm, 1);
    *rhythm = (QvRhythm){g_array_ref(onsets_s), g_array_ref(beats_s), qv_beats_tempo_bpm(beats_s)};
    return rhythm;
}
