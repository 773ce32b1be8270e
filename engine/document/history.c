#include "document/history.h"

typedef struct {
    QvMix *mix; /* with its notes packed */
    int layer_id;
    char *label;
} Step;

struct QvHistory {
    GArray *steps;
    guint present;
    QvMix *whole; /* the present step, unpacked */
    QvNotes finding;
    uint64_t saved; /* an edition */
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

static QvMix *new_twin(const QvMix *mix)
{
    QvMix *twin = qv_mix_copy(mix);
    twin->edition = mix->edition;
    return twin;
}

static Step new_step(const QvMix *mix, int layer_id, const char *label)
{
    const Step step = {new_twin(mix), layer_id, g_strdup(label)};
    qv_notes_pack(&step.mix->notes);
    return step;
}

/* `like` may have the very score that the present step needs. */
static void unpack_present(QvHistory *history, const QvMix *like)
{
    QvMix *mix = new_twin(step_at(history, history->present)->mix);
    const double found_hz = history->finding.found_tuning_hz;
    if (found_hz > 0 && mix->notes.found_tuning_hz == 0 &&
        mix->tuning_hz == QV_STANDARD_TUNING_HZ && mix->notes.state != QV_NOTES_IMPORTED)
        mix->tuning_hz = found_hz;
    qv_notes_unpack(&mix->notes, &history->finding, &like->notes);
    qv_mix_unref(history->whole);
    history->whole = mix;
}

QvHistory *qv_history_new(QvMix *mix, int layer_id)
{
    QvHistory *history = g_new0(QvHistory, 1);
    const Step first = new_step(mix, layer_id, NULL);
    history->steps = g_array_new(FALSE, FALSE, sizeof(Step));
    g_array_set_clear_func(history->steps, clear_step);
    g_array_append_val(history->steps, first);
    qv_notes_copy(&history->finding, &mix->notes);
    unpack_present(history, mix);
    qv_history_mark_saved(history, mix);
    return history;
}

void qv_history_free(QvHistory *history)
{
    if (!history)
        return;
    g_array_unref(history->steps);
    qv_mix_unref(history->whole);
    qv_notes_clear(&history->finding);
    g_free(history);
}

QvMix *qv_history_mix(const QvHistory *history)
{
    return history->whole;
}

int qv_history_layer_id(const QvHistory *history)
{
    return step_at(history, history->present)->layer_id;
}

void qv_history_push(QvHistory *history, QvMix *mix, int layer_id, const char *label, bool amend)
{
    const Step step = new_step(mix, layer_id, label);
    if (!amend || history->present == 0)
        history->present++;
    g_array_set_size(history->steps, history->present);
    g_array_append_val(history->steps, step);
    unpack_present(history, mix);
}

bool qv_history_is_finding(const QvHistory *history)
{
    return history->finding.state == QV_NOTES_UNFINISHED;
}

void qv_history_add_found(QvHistory *history, const GArray *notes, double tuning_hz, bool finished)
{
    QvNotes *finding = &history->finding;
    if (!qv_history_is_finding(history))
        return;
    qv_notes_add_given(finding, (const QvScoreNote *)notes->data, (int)notes->len);
    finding->found_tuning_hz = tuning_hz;
    finding->state = finished ? QV_NOTES_FOUND : QV_NOTES_UNFINISHED;
    unpack_present(history, history->whole);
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
    if (possible)
        unpack_present(history, history->whole);
    return possible;
}

bool qv_history_redo(QvHistory *history)
{
    const bool possible = history->present + 1 < history->steps->len;
    history->present += possible;
    if (possible)
        unpack_present(history, history->whole);
    return possible;
}

void qv_history_mark_saved(QvHistory *history, QvMix *mix)
{
    history->saved = mix ? mix->edition : 0;
}

bool qv_history_is_modified(const QvHistory *history)
{
    return history->whole->edition != history->saved;
}
