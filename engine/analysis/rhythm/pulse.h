/* Beats as published: the peaks of the predominant local pulse. */
#pragma once

#include "analysis/rhythm/periodogram.h"

/* A rising list of doubles, in seconds. */
GArray *qv_pulse_beats(const QvPeriodogram *periodogram);
