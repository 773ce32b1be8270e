/* The finder may end a note and start it again where another note is struck. Private to this
 * folder. Any thread may call this. */
#pragma once

#include "base/signal.h"
#include "score/score.h"

/* Whether `later` follows straight on from `earlier`, at its pitch and with no new attack. */
bool qv_note_goes_on(QvSignal *source, const QvScoreNote *earlier, const QvScoreNote *later);

/* The two as one, with the id of `earlier`. The caller owns the line. */
QvScoreNote qv_note_join(const QvScoreNote *earlier, const QvScoreNote *later);
