/* Each note's portion of every bin of a frame, by Wiener's rule: its part in the power of the
 * model. Private to this folder; one thread at a time. */
#pragma once

#include "analysis/share/fit.h"

/* `portions` has a spectrum for each tone, laid out as the frames of QvSpectra are, and one more to
 * work in. Those of tones that do not sound in the frame are left alone. */
void qv_fit_portions(const QvFit *fit, int frame, float *portions);
