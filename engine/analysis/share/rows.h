/* From portions of the spectra to gains on the rows of a slab. Private to this folder; one thread
 * at a time. */
#pragma once

#include "analysis/share/fit.h"

typedef float QvGainRow[QV_SLAB_COLUMNS];

/* QV_SLAB_ROWS rows for each tone in turn. No gain is negative, but their sum may pass 1. */
QvGainRow *qv_fit_rows(const QvFit *fit);
