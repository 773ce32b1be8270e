/* What the editor finds out about each recording, by way of the memos. Call from worker threads. */
#pragma once

#include "analysis/rhythm/rhythm.h"
#include "io/source.h"
#include "picture/waveform.h"
#include "score/score.h"

/* As qv_waveform_measure and qv_rhythm_find, but at once for a recording that is remembered. */
QvWaveform *qv_study_waveform(QvSource *source, QvProgress *progress, GError **error);
QvRhythm *qv_study_rhythm(QvSource *source, QvProgress *progress, GError **error);

/* All the notes that the finder gave, as qv_score_notes_new holds them, or NULL. `*tuning_hz` is as
 * for qv_score_find. */
GArray *qv_study_recall_notes(QvSource *source, double *tuning_hz);
void qv_study_remember_notes(QvSource *source, const GArray *notes, double tuning_hz);
