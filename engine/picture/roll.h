/* Which notes of a mix a picture shows, and where. Any thread may call these. */
#pragma once

#include "document/mix-notes.h"
#include "picture/bars.h"

typedef struct {
    QvMix *mix;
    GArray *chosen; /* rising ids */
    bool all;       /* or only the chosen */
    bool as_played; /* and not where they have been moved to */
} QvRoll;

/* Whether an array of rising ints has this one. */
bool qv_ids_have(const GArray *ids, int id);

/* Its line is left out. */
QvBar qv_roll_place(const QvRoll *roll, const QvMixNote *note);

/* The bars that lie between two times, or have come from there. */
GArray *qv_roll_list(const QvRoll *roll, double start_s, double end_s);
