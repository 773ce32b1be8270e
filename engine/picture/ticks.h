/* Round values to mark on an axis. */
#pragma once

#include "base/text.h"

typedef struct {
    double position; /* from 0 at the axis's low end to 1 */
    bool major;      /* only these have a label */
    QvShortText label;
} QvTick;

/* These return QvTicks, with labels at least `spacing` of the axis apart. There is always at least
 * one label, however narrow the range, if `spacing` is under a third. */
GArray *qv_ticks_of_time(double start_s, double end_s, double spacing);
GArray *qv_ticks_of_frequency(double low_octave, double high_octave, double spacing);
GArray *qv_ticks_of_level(double low_db, double high_db, double spacing);
