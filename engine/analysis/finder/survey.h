/* What holds for a whole recording, from short probes spread over it, so that an hour takes no
 * longer than a minute. Any thread may call this. */
#pragma once

#include "base/signal.h"

typedef struct {
    double tuning_hz; /* within a quarter tone of 440, and 440 where the pitches do not agree */
    double loudness;  /* as qv_features_loudness gives it */
} QvSurvey;

QvSurvey qv_survey(QvSignal *mono);
