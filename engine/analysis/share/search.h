/* Finding the partials of notes that may be a little out of tune. Private to this folder; one
 * thread at a time. */
#pragma once

#include "analysis/share/tone.h"

/* Moves each tone's line onto the peaks near it, and finds the ratios of stiff strings and bars. */
void qv_tones_find_pitch(QvTone *tones, int count, const QvSpectra *spectra);
