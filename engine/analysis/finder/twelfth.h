/* A note that starts with another a twelfth below lies wholly on that host's partials, and the
 * network rates it low. But the sound shows it: every third partial is stronger than its
 * neighbours, and is a few cents out of their series. Any thread may call these. */
#pragma once

#include "analysis/finder/activity.h"

/* Whether a twelfth may lie over `host`, which has been measured in `heard`. If so it fills `note`
 * as qv_decode_block would, within the host's times, and the caller owns the line. */
bool qv_twelfth_find(QvActivity *activity, const QvHeard *heard, const QvScoreNote *host,
                     double tuning_hz, QvScoreNote *note);

/* Adds such a note to those of its block, and takes over its line. Of two that tell of one start,
 * the surer stays. */
void qv_twelfth_add(const QvScoreNote *note, GArray *notes);
