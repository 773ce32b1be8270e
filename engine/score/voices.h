/* The outer voices of a score. Any thread may call these. Pass only the notes that count. */
#pragma once

#include "score/score.h"

typedef enum {
    QV_ROLE_INNER,
    QV_ROLE_MELODY,
    QV_ROLE_BASS,
} QvRole;

/* The role of each of the score's notes, in their order; the caller frees it. The melody and the
 * bass line each have one note at a time, and may rest. A line that is alone is the melody, unless
 * it lies where only a bass plays. */
QvRole *qv_score_roles(const QvScore *score);
