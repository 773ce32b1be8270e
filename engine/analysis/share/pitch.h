/* Refining where the partials of a note lie. Private to this folder; one thread at a time. */
#pragma once

#include "analysis/share/tone.h"

/* Corrects the line and the ratios by where the latest sharing heard the pure partials. */
void qv_tone_refine_pitch(QvTone *tone);
