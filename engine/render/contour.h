/* How the interval of an edited note changes as it goes. Private to this folder. Any thread may
 * call these. */
#pragma once

#include "document/mix-notes.h"
#include "shift/shift.h"

/* The cents that turn the note's own pitch line into the one that it is to have, or NULL. */
QvLine *qv_contour_new_bend(const QvMixNote *note);

/* Sets a join for each end at which the note slurs into one that moves by another interval, and
 * returns how many there are. */
int qv_contour_find_joins(const QvMix *mix, const QvMixNote *note, QvJoin joins[2]);
