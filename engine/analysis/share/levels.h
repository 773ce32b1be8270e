/* How loud the partials of a note are. Where a partial is pure, the sound says so. Where it is
 * mixed with others, it is taken to be like its neighbours in the series, and to rise and fade as
 * they do. Private to this folder; one thread at a time. */
#pragma once

#include "analysis/share/tone.h"

/* A first `power`, from what is usual for notes and how much sound lies under this one. */
void qv_tone_guess_levels(QvTone *tone, const QvSpectra *spectra);

/* A note may ring on long after the end that it was given, and far above the usual fade, which
 * sharing alone never leaves. This adds to `heard` what goes on unbroken on its partials and what
 * nothing else explains. */
void qv_tone_claim_ringing(QvTone *tone);

/* A better `power`, from what the latest sharing found. */
void qv_tone_refine_levels(QvTone *tone, const QvSpectra *spectra);
