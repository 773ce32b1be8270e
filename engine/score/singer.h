/* Telling a singer's notes from the accompaniment's. Private to voices.c; any thread may call this.
 */
#pragma once

#include "score/score.h"

/* Both are from 0 to 1. */
typedef struct {
    double presence; /* of a singer in the passage, rests included */
    double sung;     /* how far this note is that singer's, if there is one */
} QvSinging;

/* One for each note; the caller frees it. `beliefs` says how far each is a note at all. */
QvSinging *qv_score_singing(const QvScore *score, const double *beliefs);
