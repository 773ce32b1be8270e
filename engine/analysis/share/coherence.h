/* Telling apart partials that share a peak, by their phases. Each keeps step with its own note's
 * pitch line, and no two players are quite in tune, so over half a second they drift apart. Private
 * to this folder; one thread at a time. */
#pragma once

#include "analysis/share/tone.h"

/* Corrects `heard` and `purity` of the low partials that are mixed with others, and sets their
 * `wave`. */
void qv_tones_hear_phases(QvTone *tones, int count, const QvSpectra *spectra);

/* Adds the waves of a tone in one frame of the spectra to its QV_LOW_BINS bins. */
void qv_tone_add_waves(const QvTone *tone, int frame, float complex *bins);
