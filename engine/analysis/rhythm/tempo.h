/* The course of the tempo, at the metrical level that a listener would most likely tap. */
#pragma once

#include "analysis/rhythm/periodogram.h"

#define QV_TEMPO_HOP_S 0.5
#define QV_SLOWEST_BPM 40

/* How many tempi, QV_TEMPO_HOP_S apart from 0, cover the periodogram's signal. */
int64_t qv_tempo_count(const QvPeriodogram *periodogram);

/* That many new tempi, in beats a minute. `periodogram` is that of `accent`. */
double *qv_tempo_follow(const double *accent, const QvPeriodogram *periodogram, QvStage stage,
                        GError **error);
