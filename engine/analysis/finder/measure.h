/* A note's pitch line and level, from the frequencies of its partials. Any thread may call these.
 */
#pragma once

#include "score/score.h"

/* Samples at QV_FEATURE_RATE, borrowed, that begin at sample `start` of the recording. */
typedef struct {
    const float *samples;
    int64_t start, count;
} QvHeard;

/* The samples that measuring needs, for notes between two times. Sets `start` and `count`. */
QvHeard qv_measure_span(double start_s, double end_s);

typedef struct {
    float cents; /* from where the note's line puts the partial */
    float amplitude;
} QvReading;

/* In steps of a pitch line. */
typedef struct {
    int64_t first_hop;
    int points, step_hops, window_hops;
    int partials;
} QvReadingPlan;

/* Fills `readings`, by point and partial. Those of partials that lie too high are left alone. */
void qv_measure_partials(const QvHeard *heard, const QvScoreNote *note, QvReadingPlan plan,
                         QvReading *readings);

/* Follows the sound near the note's present line, and replaces its line, pitch and level. The pitch
 * moves by at most `most_cents`. `levels_db`, unless NULL, gets the level at each point of the new
 * line. */
void qv_measure(const QvHeard *heard, double most_cents, QvScoreNote *note, GArray *levels_db);
