/* From the onset strength and the onsets to the times of beats. */
#pragma once

#include "analysis/rhythm/rhythm.h"
#include "analysis/rhythm/strength.h"

/* A rising list of doubles, in seconds. */
GArray *qv_beats_find(const QvStrength *strength, const GArray *onsets_s, QvBeatMethod method,
                      QvStage stage, GError **error);

/* The typical tempo of a list of beats; 0 for fewer than two. */
double qv_beats_tempo_bpm(const GArray *beats_s);
