/* A voice between two keys can show as a note on each. Only the measured pitch lines tell such
 * twins from two notes a semitone apart. Any thread may call this. */
#pragma once

#include "score/score.h"

/* Leaves one note at a time of each pair of twins among the sure ones of `notes`, which is as from
 * qv_score_notes_new, and is put in order of start. Notes of id 0 are only there to be compared,
 * and go. */
void qv_twins_part(GArray *notes);
