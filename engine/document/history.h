/* Unlimited undo and redo. Each step is a whole mix, which is cheap because masks share their
 * shapes. One thread at a time. */
#pragma once

#include "document/mix.h"

typedef struct QvHistory QvHistory;

/* Begins at `mix`, which counts as saved. */
QvHistory *qv_history_new(QvMix *mix, int layer_id);
void qv_history_free(QvHistory *history);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvHistory, qv_history_free)

/* The present mix, borrowed and read-only, and the layer that was current when it was made. */
QvMix *qv_history_mix(const QvHistory *history);
int qv_history_layer_id(const QvHistory *history);

/* Makes `mix` the present and forgets what could be redone. With `amend` it replaces the latest
 * step, so that a gesture of many changes undoes as one. */
void qv_history_push(QvHistory *history, QvMix *mix, int layer_id, const char *label, bool amend);

/* The label of the step that would be undone or redone, or NULL if there is none. */
const char *qv_history_undo_label(const QvHistory *history);
const char *qv_history_redo_label(const QvHistory *history);
bool qv_history_undo(QvHistory *history);
bool qv_history_redo(QvHistory *history);

/* `mix` is the one that is on disk, or NULL for none of them. */
void qv_history_mark_saved(QvHistory *history, QvMix *mix);
bool qv_history_is_modified(const QvHistory *history);
