/* Where the partials of the notes lie. Private to this folder; one thread at a time. */
#pragma once

#include "analysis/share/tone.h"

/* Moves each tone's line onto the peaks near it, and finds its stiffness. */
void qv_tones_find_pitch(QvTone *tones, int count, const QvSpectra *spectra);

/* Corrects the line and the ratios by where the latest sharing heard the pure partials. */
void qv_tone_refine_pitch(QvTone *tone);
