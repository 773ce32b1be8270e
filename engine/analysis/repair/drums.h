/* The share of the percussion in a recording, as a shape of a mask. Making one does no work on the
 * sound. Any thread may call these. */
#pragma once

#include "analysis/repair/plane.h"

/* For QV_SHAPE_WORKED; see qv_planes_bind. */
QvWorked *qv_drums_new(void);
bool qv_drums_recognise(const QvWorked *worked);

/* The transform on which the shape loses least: that of the spectra it is made from. */
QvSettings qv_drums_settings(int rate);
