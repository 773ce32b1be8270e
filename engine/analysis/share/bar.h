/* The partials of struck bars, which lie on no series. Private to this folder; one thread at a
 * time. */
#pragma once

#include "analysis/share/tone.h"

/* If the tone lacks its second and third harmonics, moves its partials onto the peaks that start
 * with it and that belong to none of the other `tones`. */
void qv_tone_find_bar(QvTone *tone, const QvTone *tones, int count, const QvSpectra *spectra);
