/* The partials of a note as slow complex envelopes. The audio is shifted down by each partial's own
 * moving frequency, which brings that partial to rest at 0 Hz and leaves other notes spinning. */
#pragma once

#include "analysis/note/track.h"

typedef struct {
    int count, frames;
    int series;             /* the first so many rows are the comb's */
    int64_t hop;            /* samples of the excerpt between frames */
    double start_s, step_s; /* frame i lies at start_s + i · step_s */
    double pitch_hz;        /* at the click */
    double ratios[QV_MAX_PARTIALS];
    double *phases;                   /* of the fundamental at each frame, in radians */
    QvComplex *rows[QV_MAX_PARTIALS]; /* a steady partial of amplitude 1 has magnitude 1 */
} QvPartials;

/* Over the whole excerpt. A NULL track stands for a pitch that never moves. */
QvPartials *qv_partials_new(const QvExcerpt *excerpt, const QvComb *comb, const QvTrack *track);
void qv_partials_free(QvPartials *partials);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvPartials, qv_partials_free)

/* Adds partials at these ratios to the pitch. An older one that is very near is silenced, and the
 * highest ones are given up if there is no room. */
void qv_partials_add(QvPartials *partials, const QvExcerpt *excerpt, const double *ratios,
                     int count);

/* Keeps only the frames from `first` to `last`. */
void qv_partials_crop(QvPartials *partials, int first, int last);

/* Corrects the pitch by the drift of phase that the partials have in common. */
void qv_partials_refine_pitch(QvPartials *partials);

/* Corrects each ratio by that partial's own mean drift; `weights` has an item for each frame. */
void qv_partials_refine_ratios(QvPartials *partials, const double *weights);

/* Fills `out` with a row averaged over `window_s`. */
void qv_partials_smooth(const QvPartials *partials, int row, double window_s, QvComplex *out);

/* The sound of the rows, added to `out`. */
void qv_partials_synthesize(const QvPartials *partials, QvExcerpt *out);

/* The audio within `reach_s` of a time, played faster and slower so that the pitch stays as it is
 * at that time. */
QvExcerpt *qv_partials_straighten(const QvPartials *partials, const QvExcerpt *excerpt,
                                  double time_s, double reach_s);

/* The pitch at a frame. */
double qv_partials_hz(const QvPartials *partials, int frame);

static inline int qv_partials_frame(const QvPartials *partials, double time_s)
{
    return (int)qv_floor_within((time_s - partials->start_s) / partials->step_s + 0.5, 0,
                                partials->frames - 1);
}

static inline double qv_partials_time_s(const QvPartials *partials, int frame)
{
    return partials->start_s + frame * partials->step_s;
}

/* The shortest window that keeps the neighbouring partials out of a row. */
static inline double qv_partials_shortest_s(const QvPartials *partials)
{
    return fmax(2.74 / partials->pitch_hz, 0.012);
}
