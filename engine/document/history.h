/* Unlimited undo and redo. Each step is a whole mix, which is cheap because masks share their
 * shapes and notes their records. Found notes lie outside the steps, and belong to them all. One
 * thread at a time. */
#pragma once

#include "document/mix.h"

typedef struct QvHistory QvHistory;

/* Begins at `mix`, which counts as saved. */
QvHistory *qv_history_new(QvMix *mix, int layer_id);
void qv_history_free(QvHistory *history);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvHistory, qv_history_free)

/* The present mix, read-only and borrowed until the next change, and the layer that was current
 * when it was made. */
QvMix *qv_history_mix(const QvHistory *history);
int qv_history_layer_id(const QvHistory *history);

/* Makes `mix` the present and forgets what could be redone. With `amend` it replaces the latest
 * step, so that a gesture of many changes undoes as one. */
void qv_history_push(QvHistory *history, QvMix *mix, int layer_id, const char *label, bool amend);

/* Whether notes remain to be found. The finder is to use the mix's `notes.found_tuning_hz`. */
bool qv_history_is_finding(const QvHistory *history);

/* Adds notes, as qv_finder_next gives them, to every step that has no imported ones. This is no
 * step, and leaves the document unmodified. `tuning_hz`, the one found, becomes that of the steps
 * where the user has set none. */
void qv_history_add_found(QvHistory *history, const GArray *notes, double tuning_hz, bool finished);

/* The label of the step that would be undone or redone, or NULL if there is none. */
const char *qv_history_undo_label(const QvHistory *history);
const char *qv_history_redo_label(const QvHistory *history);
bool qv_history_undo(QvHistory *history);
bool qv_history_redo(QvHistory *history);

/* `mix` is the one that is on disk, or NULL for none of them. */
void qv_history_mark_saved(QvHistory *history, QvMix *mix);
bool qv_history_is_modified(const QvHistory *history);
