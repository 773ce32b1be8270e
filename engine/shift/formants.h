/* Moving the spectral envelope of a moment apart from its partials. Any thread may call this. */
#pragma once

#include "shift/moment.h"

/* Sets the peaks' gains so that the envelope moves by `ratio` in frequency, and the moment is as
 * loud as before. */
void qv_formants_move(const QvShiftGrid *grid, QvMoment *moment, double ratio);
