/* From the network's answers to notes. Any thread may call these. */
#pragma once

#include "analysis/finder/start.h"
#include "score/score.h"

/* The notes that start in a block, as qv_score_notes_new holds them. Their lines are the network's
 * rough ones, and they have no level yet. A note lasts through a doubtful repeat, which
 * qv_score_new_parted cuts it at. Reads the blocks on each side, and on as far as the notes
 * last. For qv_twins_part, those that start later and a key from one of them are there too, with id
 * 0. */
GArray *qv_decode_block(QvActivity *activity, int64_t block, double tuning_hz);

/* One note of `length` frames, as above but with no confidence. The caller owns the line. */
QvScoreNote qv_decode_note(QvPlace place, int length, double tuning_hz);

/* The ids of found notes lie above this, which leaves the lower ones to the user's. */
#define QV_FIRST_FOUND_ID (1 << 24)
