/* The sound of a recording, shared among the notes of its score. The shares of all notes and of the
 * rest, which no note explains, sum to 1 at every point.
 *
 * Shares are worked out when they are needed, in blocks on a grid fixed to the file, and the latest
 * are kept, for every score. They depend only on the source and on the notes
 * nearby. Counted; any thread may call any of this, and only what says so waits. */
#pragma once

#include "base/signal.h"
#include "mask/mask.h"
#include "score/score.h"

typedef struct QvShares QvShares;

/* Every note of `score` takes part, so pass only those that count. `source` has any number of
 * channels, and must allow reads from many threads. */
QvShares *qv_shares_new(QvSignal *source, QvScore *score);

QvShares *qv_shares_ref(QvShares *shares);
void qv_shares_unref(QvShares *shares);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvShares, qv_shares_unref)

/* Borrowed. The note is NULL if the score has none of that id. */
QvScore *qv_shares_score(const QvShares *shares);
const QvScoreNote *qv_shares_note(const QvShares *shares, int id);

/* Where a note can have a share: from before its attack to the end of its decay into the room. */
QvBounds qv_shares_reach(const QvScoreNote *note);

/* Works out all between the two times, on all cores, and waits. */
void qv_shares_prepare(const QvShares *shares, double start_s, double end_s);

/* The id of the note that has most of the sound at or near a point, on any partial, or 0 for none.
 * With no `wait` it is also 0 where the shares are not ready. */
int qv_shares_note_at(const QvShares *shares, QvPoint point, double within_octaves, bool wait);
