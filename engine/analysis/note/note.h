/* Picking one note out of a mixture. Call from a worker thread. */
#pragma once

#include "base/signal.h"
#include "mask/mask.h"
#include "score/note.h"
#include "transform/settings.h"

typedef struct {
    QvNote note;
    QvMask *mask; /* owned */
} QvPickedNote;

void qv_picked_note_free(QvPickedNote *picked);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvPickedNote, qv_picked_note_free)

/* The note of which a partial sounds at or near `at` in the mono `signal`, which must allow reads
 * from many threads. The mask is made for rendering with `settings`. Fails, saying so, where there
 * is only silence or noise. `progress` may be NULL, and is polled often so that a hover can be
 * cancelled. */
QvPickedNote *qv_note_pick(QvSignal *signal, QvPoint at, const QvSettings *settings,
                           QvProgress *progress, GError **error);
