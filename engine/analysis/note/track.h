/* Following a pitch through vibrato and glides, outwards from a click. */
#pragma once

#include "analysis/note/comb.h"

#define QV_TRACK_STEP_S 0.01

/* The fraction that is reported while following a note, whose length is not yet known. */
#define QV_PROGRESS_FOLLOWING 0.1

typedef struct {
    double start_s, end_s;
} QvSpan;

#define QV_SPAN_ALL ((QvSpan){-QV_ENDLESS, QV_ENDLESS})

typedef struct {
    double start_s; /* the time of the first item */
    int count;
    QvSpan limits;  /* the steps to other notes; past them the pitch is held */
    double cents[]; /* from the comb's pitch */
} QvTrack;

G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvTrack, g_free)

/* Over the whole excerpt. Where the note does not sound the result means nothing. Fails only if
 * cancelled. */
QvTrack *qv_track_follow(const QvExcerpt *excerpt, const QvComb *comb, QvProgress *progress,
                         GError **error);

double qv_track_cents_at(const QvTrack *track, double time_s);
