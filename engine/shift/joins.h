/* Finding where a selection cuts through a held sound. Any thread that may read the source may
 * call this. */
#pragma once

#include "mask/mask.h"
#include "shift/shift.h"
#include "transform/settings.h"

/* Appends a QvJoin for the start of `box`, and one for its end, if the sound of `source` between
 * the box's frequencies is held across it. `settings` are those that the selection is cut with,
 * and `outside_semitones` is the interval of the sound around it. */
void qv_joins_add_edges(GArray *joins, QvSignal *source, const QvSettings *settings, QvRect box,
                        double outside_semitones);
