/* The note tool edits the sound. Pointing lights a note up, a click selects and sounds it, and a
 * drag retunes or moves it. A drag that begins outside the outlines selects, even on an overtone:
 * in dense music there is no other empty space. */
#include "model/selection.h"
#include "model/transport.h"
#include "notes/choose.h"
#include "notes/correct.h"
#include "notes/places.h"
#include "notes/treat.h"
#include "tools/tool.h"

typedef struct {
    QvTool tool;
    int id;      /* of the note that was pressed, or 0 */
    QvMix *base; /* as it was at the press, while that note may be dragged */
    QvPull pull;
    QvSweep sweep;
    QvMove move; /* of a layer that was made for a note */
} Picker;

/* A note that is a layer of its own, as in projects of version 2, is taken as that layer. */
static const QvLayer *note_layer_at(const QvTool *tool)
{
    return tool->subtract || tool->control || tool->shift
               ? NULL
               : qv_selection_layer_at(tool->editor, tool->x, tool->y, true);
}

static void hover(QvTool *tool)
{
    QvEditor *editor = tool->editor;
    const bool inside = editor->pointer.inside, on_layer = inside && note_layer_at(tool);
    const bool grabs = on_layer || (inside && qv_places_outlined_at(editor, tool->x, tool->y));
    gtk_widget_set_cursor_from_name(tool->widget, grabs ? "ns-resize" : "default");
    qv_editor_set_hovered(
        editor, inside && !on_layer ? qv_places_sounding_at(editor, tool->x, tool->y) : 0);
}

static void press(QvTool *tool)
{
    Picker *picker = (Picker *)tool;
    QvEditor *editor = tool->editor;
    const QvLayer *layer = note_layer_at(tool);
    const int outlined = qv_places_outlined_at(editor, tool->x, tool->y);
    picker->id = qv_places_sounding_at(editor, tool->x, tool->y);
    if (layer) {
        qv_move_begin(&picker->move, tool, layer);
    } else if (outlined) {
        qv_tool_press_note(tool, outlined);
        picker->base = qv_mix_ref(qv_editor_mix(editor));
        picker->pull = qv_pull_begin(tool);
    } else if (tool->twice) {
        qv_correct_add(editor, tool->x, tool->y);
    } else {
        qv_sweep_begin(&picker->sweep, tool);
    }
}

/* One note lands in tune. Several keep the intervals between them, and their own tuning. */
static void pull_notes(Picker *picker)
{
    QvTool *tool = &picker->tool;
    QvEditor *editor = tool->editor;
    QvMixNote note;
    if (qv_pull_way(&picker->pull, tool) == QV_WAY_UNKNOWN ||
        !qv_mix_note(picker->base, picker->id, &note))
        return;
    if (!qv_ids_have(editor->chosen, picker->id))
        qv_choose_one(editor, picker->id, QV_CHOOSE_TOO);
    if (picker->pull.way == QV_WAY_TIME) {
        qv_treat_notes(editor, picker->base, QV_TREAT_MOVE,
                       qv_pull_seconds(&picker->pull, tool, note.note->start_s + note.move_s),
                       picker);
        return;
    }
    const double key = qv_pitch_key(note.note->pitch_hz, picker->base->tuning_hz) + note.semitones;
    qv_treat_notes(editor, picker->base, QV_TREAT_SEMITONES,
                   qv_pull_semitones(&picker->pull, tool, editor->chosen->len == 1 ? key : 0),
                   picker);
    qv_chosen_audition(editor, picker->pull.time_s, true);
}

static void drag(QvTool *tool)
{
    Picker *picker = (Picker *)tool;
    if (picker->base)
        pull_notes(picker);
    else if (tool->dragged)
        qv_editor_set_hovered(tool->editor, 0);
    qv_sweep_update(&picker->sweep, tool);
    qv_move_update(&picker->move, tool);
}

static void clear(QvTool *tool)
{
    Picker *picker = (Picker *)tool;
    if (picker->base)
        qv_transport_release_audition(tool->editor->transport);
    g_clear_pointer(&picker->base, qv_mix_unref);
    qv_sweep_end(&picker->sweep);
    qv_move_end(&picker->move, tool);
}

static void release(QvTool *tool)
{
    Picker *picker = (Picker *)tool;
    if (picker->base ? picker->pull.way == QV_WAY_UNKNOWN : picker->sweep.before && !tool->dragged)
        qv_tool_click_note(tool, picker->id);
    else if (picker->base && picker->pull.way == QV_WAY_TIME)
        qv_chosen_audition(tool->editor, qv_viewport_time(&tool->editor->view, tool->x), false);
    clear(tool);
}

static void draw(QvTool *tool, const QvPen *pen)
{
    const Picker *picker = (Picker *)tool;
    const int id = picker->base ? picker->id : tool->editor->hovered_id;
    qv_move_draw(&picker->move, tool, pen);
    qv_sweep_draw(&picker->sweep, tool, pen);
    qv_places_frame(pen, tool->editor, id, false);
    qv_tool_label_note(tool, pen, id);
}

const QvToolKind QV_TOOL_NOTE = {sizeof(Picker), "default", press, drag,
                                 release,        hover,     draw,  clear};
