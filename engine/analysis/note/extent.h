/* When a note starts and ends, from the level that its partials have in common. */
#pragma once

#include "analysis/note/partials.h"

/* Times are frames of the partials. */
typedef struct {
    int first, last; /* all that sounds, with the release */
    int start, end;  /* as a musician would say */
    bool struck;     /* it starts at once and then fades */
    double contrast; /* the level just after the start over that just before it */
    double gathered; /* the sum over time of the amplitudes that a fading note accounts for */
    /* The other partials against the clicked one and its multiples, over the whole note: the cosine
     * between their amplitudes, and their power. */
    double likeness, others_db;
    double levels[]; /* for each frame; about 1 at the click */
} QvExtent;

G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvExtent, g_free)

/* What lies outside `limits` is known to be another note's. */
QvExtent *qv_extent_find(const QvPartials *partials, const QvComb *comb, QvSpan limits);

/* Crops the partials to the note and a margin, and moves the extent to match. */
void qv_extent_crop(QvExtent *extent, QvPartials *partials, double margin_s);
