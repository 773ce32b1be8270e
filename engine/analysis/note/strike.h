/* The partials of a struck bar, which form no series and are known by starting and fading
 * together. */
#pragma once

#include "analysis/note/partials.h"

#define QV_MAX_MODES 24

typedef struct {
    QvPoint fundamental; /* a point on a lower partial that is the true pitch; 0 Hz if none */
    bool is_bar;         /* at least two of the ratios, and they outweigh its harmonics */
    int count;
    double ratios[QV_MAX_MODES]; /* of the partials above the pitch that the comb lacks */
} QvStrike;

/* Finds nothing for a note with a series of its own. */
QvStrike qv_strike_find(const QvExcerpt *excerpt, const QvComb *comb, double start_s);

/* The strikes before and after a time. A bar that still rings may grow no louder when struck again,
 * but its upper partials, which fade sooner, come back. They are the rows from `first_mode`, the
 * strongest first, and there are at least two. */
QvSpan qv_strike_limits(const QvPartials *partials, int first_mode, double time_s);
