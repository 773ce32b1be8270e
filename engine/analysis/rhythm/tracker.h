/* Beats that keep to a continuous tempo. */
#pragma once

#include "analysis/rhythm/periodogram.h"

/* A rising list of doubles, in seconds. `accent` has a local mean of 0 and a local variance of 1,
 * and `periodogram` is its transform. */
GArray *qv_tracker_beats(const double *accent, const QvPeriodogram *periodogram, QvStage stage,
                         GError **error);
