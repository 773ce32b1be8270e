/* From the onset strength to the times of onsets. */
#pragma once

#include "analysis/rhythm/strength.h"

/* A rising list of doubles, in seconds. */
GArray *qv_onsets_pick(const QvMixdown *mixdown, const QvStrength *strength, QvStage stage,
                       GError **error);
