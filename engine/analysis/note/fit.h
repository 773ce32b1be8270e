/* Parting a note's partials from what other notes leave in the same rows. */
#pragma once

#include "analysis/note/extent.h"

/* Replaces each row by the note's share of it, and places the start more finely. `clicked` is the
 * row that the user pointed at. */
void qv_fit_partials(QvPartials *partials, QvExtent *extent, const QvExcerpt *mixture, int clicked);
