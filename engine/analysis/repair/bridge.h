/* Carrying a waveform across a short gap. Any thread may call these. */
#pragma once

#include "base/core.h"

/* How many samples to each side of a gap are of use. */
int64_t qv_bridge_context(int64_t gap, int rate);

/* `samples` holds `before` good samples, `gap` that are replaced, and `after` good ones. With next
 * to no good samples the gap becomes silent. */
void qv_bridge(double *samples, int64_t before, int64_t gap, int64_t after, int rate);
