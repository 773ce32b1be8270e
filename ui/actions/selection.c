/* Commands that act on the selected notes if there are any, and else on the current layer. With the
 * transcribing tool they correct the notes; with any other they edit the sound. */
#include "model/selection.h"
#include "actions/actions.h"
#include "model/marks.h"
#include "model/transport.h"
#include "notes/choose.h"
#include "notes/correct.h"
#include "notes/treat.h"

#define SLIDE_PIXELS 4.0

static bool is_transcribing(const QvEditor *editor)
{
    return qv_editor_tool(editor) == QV_USE_TRANSCRIBE;
}

/* A recording with no notes still has sound to select. */
static bool selects_notes(const QvEditor *editor)
{
    return qv_editor_is_on_notes(editor) && qv_editor_mix(editor)->notes.score->count > 0;
}

static void select_all(QvEditor *editor, QV_NO_PARAMETER)
{
    if (selects_notes(editor)) {
        qv_choose_between(editor, -INFINITY, INFINITY, QV_CHOOSE_ONLY);
        return;
    }
    g_autoptr(QvMask) all =
        qv_mask_new_with(NULL, &(QvShapeSpec){.kind = QV_SHAPE_ALL, .strength = 1});
    qv_selection_replace(editor, all, _("Select All"));
}

static void select_none(QvEditor *editor, QV_NO_PARAMETER)
{
    if (qv_editor_has_chosen(editor))
        qv_editor_choose(editor, NULL);
    else
        qv_selection_replace(editor, NULL, _("Clear"));
}

static void invert(QvEditor *editor, QV_NO_PARAMETER)
{
    if (qv_editor_has_chosen(editor))
        qv_choose_others(editor);
    else
        qv_selection_apply(editor, &(QvShapeSpec){.kind = QV_SHAPE_INVERT, .strength = 1},
                           _("Invert"));
}

static void select_range(QvEditor *editor, QV_NO_PARAMETER)
{
    const QvRect rect = {editor->transport->loop_start_s, editor->transport->loop_end_s, 0,
                         QV_ENDLESS};
    if (selects_notes(editor)) {
        qv_choose_between(editor, rect.start_s, rect.end_s, QV_CHOOSE_ONLY);
        return;
    }
    QvShapeSpec spec = qv_shape_spec_box(rect, editor->view.limits.end_s);
    qv_selection_feather(editor, &spec);
    qv_selection_apply(editor, &spec, _("Select Time"));
}

static void toggle_flag(QvEditor *editor, bool solo)
{
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    QvLayer *layer = qv_mix_layer(draft, editor->layer_id);
    *(solo ? &layer->solo : &layer->mute) ^= true;
    qv_editor_commit(editor, draft, layer->id, solo ? _("Solo") : _("Mute"), NULL);
}

static void mute(QvEditor *editor, QV_NO_PARAMETER)
{
    if (qv_editor_has_chosen(editor))
        qv_treat_notes(editor, NULL, QV_TREAT_MUTE, !qv_chosen_are_muted(editor), NULL);
    else
        toggle_flag(editor, false);
}

/* Notes have no solo of their own to forget about; they are listened to alone. */
static void solo(QvEditor *editor, QV_NO_PARAMETER)
{
    if (qv_editor_has_chosen(editor))
        qv_editor_set_listen(editor, editor->listen == QV_LISTEN_LAYER ? QV_LISTEN_RESULT
                                                                       : QV_LISTEN_LAYER);
    else
        toggle_flag(editor, true);
}

static void erase(QvEditor *editor, QV_NO_PARAMETER)
{
    if (qv_editor_has_chosen(editor) && is_transcribing(editor))
        qv_correct_remove(editor);
    else if (qv_editor_has_chosen(editor))
        qv_treat_notes(editor, NULL, QV_TREAT_MUTE, true, NULL);
    else if (!is_transcribing(editor))
        g_action_group_activate_action(G_ACTION_GROUP(editor->window), "delete-layer", NULL);
}

/* A transcription has no use for cents, so there the small step is the octave. */
static void nudge(QvEditor *editor, GVariant *step)
{
    const int cents = g_variant_get_int32(step);
    const double here_s = editor->transport->position_s;
    if (is_transcribing(editor)) {
        const int semitones = abs(cents) >= 100 ? cents / 100 : cents < 0 ? -12 : 12;
        qv_correct_notes(editor, NULL, (QvCorrection){.semitones = semitones}, NULL);
        if (editor->chosen->len == 1)
            qv_choose_sound(editor, g_array_index(editor->chosen, int, 0));
    } else if (qv_editor_has_chosen(editor)) {
        qv_treat_notes(editor, NULL, QV_TREAT_SEMITONES, cents / 100.0, NULL);
        qv_chosen_audition(editor, here_s, false);
    } else {
        qv_selection_transpose(editor, editor->layer_id,
                               qv_editor_layer(editor)->semitones + cents / 100.0, NULL);
        qv_transport_audition_layer(editor->transport, here_s, false);
    }
}

static double slide_s(const QvEditor *editor, GVariant *steps)
{
    return g_variant_get_int32(steps) * SLIDE_PIXELS * qv_viewport_pixel_s(&editor->view);
}

/* A run of these undoes as one step. */
static void slide(QvEditor *editor, GVariant *steps)
{
    static const char GESTURE = 0;
    const double later_s = slide_s(editor, steps);
    if (is_transcribing(editor))
        qv_correct_notes(editor, NULL, (QvCorrection){.end_s = later_s}, NULL);
    else if (qv_editor_has_chosen(editor))
        qv_treat_notes(editor, NULL, QV_TREAT_MOVE, later_s, &GESTURE);
    else
        qv_selection_move(editor, editor->layer_id, qv_editor_layer(editor)->move_s + later_s,
                          &GESTURE);
}

static void slide_start(QvEditor *editor, GVariant *steps)
{
    qv_correct_notes(editor, NULL, (QvCorrection){.start_s = slide_s(editor, steps)}, NULL);
}

/* What was copied is named, not kept, so it lasts as long as the notes or the layer do. */
typedef struct {
    GArray *ids;
    int layer_id;
} Copied;

static void free_copied(void *data)
{
    g_array_unref(((Copied *)data)->ids);
    g_free(data);
}

bool qv_selection_is_copied(const QvEditor *editor)
{
    return g_object_get_data(G_OBJECT(editor), "copied") != NULL;
}

void qv_selection_forget_copied(QvEditor *editor)
{
    g_object_set_data(G_OBJECT(editor), "copied", NULL);
}

static void copy(QvEditor *editor, QV_NO_PARAMETER)
{
    const Copied copied = {g_array_ref(editor->chosen), editor->layer_id};
    g_object_set_data_full(G_OBJECT(editor), "copied", g_memdup2(&copied, sizeof copied),
                           free_copied);
    qv_editor_changed(editor, QV_CHANGED_NOTES);
    qv_editor_say(editor, _("Copied. Ctrl+V pastes at the playhead, and Ctrl+D in place."));
}

static void copy_layer(QvEditor *editor, int index, double later_s)
{
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    if (!qv_selection_has_room(editor))
        return;
    const int id = qv_mix_copy_layer(draft, index, later_s)->id;
    qv_editor_commit(editor, draft, id, _("Copy Layer"), NULL);
    qv_editor_select_layer(editor, id);
}

static void paste(QvEditor *editor, QV_NO_PARAMETER)
{
    const Copied *copied = g_object_get_data(G_OBJECT(editor), "copied");
    const QvMix *mix = qv_editor_mix(editor);
    const int index = copied->ids->len > 0 ? -1 : qv_mix_index(mix, copied->layer_id);
    const double here_s = qv_editor_snap(editor, editor->transport->position_s),
                 first_s = qv_editor_bounds_of_notes(editor, copied->ids).start_s;
    if (index >= 0) {
        copy_layer(editor, index, here_s - qv_selection_start_s(editor, &mix->layers[index]));
    } else if (isfinite(first_s)) {
        qv_treat_copy(editor, copied->ids, here_s - first_s);
    } else {
        qv_editor_say(editor, _("What was copied is no longer there."));
    }
}

static void duplicate(QvEditor *editor, QV_NO_PARAMETER)
{
    if (qv_editor_has_chosen(editor))
        qv_treat_copy(editor, editor->chosen, 0);
    else
        copy_layer(editor, qv_mix_index(qv_editor_mix(editor), editor->layer_id), 0);
}

const QvCommand QV_SELECTION_COMMANDS[] = {
    {"select-all", QV_WITH_DOCUMENT, select_all, NULL, NULL},
    {"select-none", QV_WITH_SELECTION, select_none, NULL, NULL},
    {"select-range", QV_WITH_RANGE, select_range, NULL, NULL},
    {"invert", QV_WITH_SELECTION, invert, NULL, NULL},
    {"mute", QV_WITH_DOCUMENT, mute, NULL, NULL},
    {"solo", QV_WITH_DOCUMENT, solo, NULL, NULL},
    {"delete", QV_WITH_SELECTION, erase, NULL, NULL},
    {"nudge", QV_WITH_DOCUMENT, nudge, "i", NULL},
    {"slide", QV_WITH_SELECTION, slide, "i", NULL},
    {"slide-start", QV_WITH_CHOSEN, slide_start, "i", NULL},
    {"copy", QV_WITH_SELECTION, copy, NULL, NULL},
    {"paste", QV_WITH_COPIED, paste, NULL, NULL},
    {"duplicate", QV_WITH_SELECTION, duplicate, NULL, NULL},
    {0},
};
