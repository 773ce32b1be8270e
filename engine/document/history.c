#include "document/history.h"

typedef struct {
    QvMix *mix;
    int layer_id;
    char *label;
} Step;

struct QvHistory {
    GArray *steps;
    guint present;
    QvMix *saved;
};

static void clear_step(void *step)
{
    qv_mix_unref(((Step *)step)->mix);
    g_free(((Step *)step)->label);
}

static const Step *step_at(const QvHistory *history, guint index)
{
    return &g_array_index(history->steps, Step, index);
}

QvHistory *qv_history_new(QvMix *mix, int layer_id)
{
    QvHistory *history = g_new0(QvHistory, 1);
    const Step first = {qv_mix_ref(mix), layer_id, NULL};
    history->steps = g_array_new(FALSE, FALSE, sizeof(Step));
    g_array_set_clear_func(history->steps, clear_step);
    g_array_append_val(history->steps, first);
    qv_history_mark_saved(history, mix);
    return history;
}

void qv_history_free(QvHistory *history)
{
    if (!history)
        return;
    g_array_unref(history->steps);
    qv_mix_unref(history->saved);
    g_free(history);
}

QvMix *qv_history_mix(const QvHistory *history)
{
    return step_at(history, history->present)->mix;
}

int qv_history_layer_id(const QvHistory *history)
{
    return step_at(history, history->present)->layer_id;
}

void qv_history_push(QvHistory *history, QvMix *mix, int layer_id, const char *label, bool amend)
{
    const Step step = {qv_mix_ref(mix), layer_id, g_strdup(label)};
    if (!amend || history->present == 0)
        history->present++;
    g_array_set_size(history->steps, history->present);
    g_array_append_val(history->steps, step);
}

const char *qv_history_undo_label(const QvHistory *history)
{
    return step_at(history, history->present)->label;
}

const char *qv_history_redo_label(const QvHistory *history)
{
    return history->present + 1 < history->steps->len
               ? step_at(history, history->present + 1)->label
               : NULL;
}

bool qv_history_undo(QvHistory *history)
{
    const bool possible = history->present > 0;
    history->present -= possible;
    return possible;
}

bool qv_history_redo(QvHistory *history)
{
    const bool possible = history->present + 1 < history->steps->len;
    history->present += possible;
    return possible;
}

void qv_history_mark_saved(QvHistory *history, QvMix *mix)
{
    QvMix *kept = mix ? qv_mix_ref(mix) : NULL;
    qv_mix_unref(history->saved);
    history->saved = kept;
}

bool qv_history_is_modified(const QvHistory *history)
{
    return qv_history_mix(history) != history->saved;
}
