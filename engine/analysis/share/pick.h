/* The note at one point of a recording whose notes have not been found yet. Call from a worker
 * thread. */
#pragma once

#include "analysis/share/shares.h"

typedef struct {
    QvNote note;
    QvMask *mask; /* owned; its share among the notes around it */
} QvPick;

void qv_pick_free(QvPick *picked);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvPick, qv_pick_free)

/* The note of which a partial sounds at or near `at`. Only the notes nearby are looked for, and if
 * none of them has the point, a note is traced there. Fails, saying so, where there is only silence
 * or noise. `source` must allow reads from many threads, and `progress` may be NULL. */
QvPick *qv_pick_note(QvSignal *source, QvPoint at, QvProgress *progress, GError **error);
