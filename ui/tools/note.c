/* Resting on a note previews it, a click makes it a layer, and a drag goes on to transpose it. */
#include "analysis/note/note.h"
#include "document/layer-notes.h"
#include "mask/sample.h"
#include "model/jobs.h"
#include "model/selection.h"
#include "picture/probe.h"
#include "tools/tool.h"

#define HOVER_MS 90

/* A semitone may be only 4 pixels tall, so the pointer goes to a strong ridge this near. */
#define AIM_PIXELS 6.0

/* The preview serves a click, and stays up, while its mask is at least this strong nearby. */
#define SAME_NOTE_GAIN 0.5F
#define SAME_NOTE_PIXELS 3.0

typedef struct {
    QvTool tool;
    QvMove move;
    guint timer;
    QvPickedNote *hovered;
    uint64_t hovered_basis;
    QvTool clicked; /* the gesture that waits for its note; its `editor` is NULL when none does */
} Picker;

typedef struct {
    Picker *picker; /* outlives the job, which it cancels when it is cleared */
    QvSignal *mono;
    QvPoint at;
    QvSettings settings;
    QvPickedNote *picked;
} Pick;

/* What a picked note depends on besides the point. */
static uint64_t basis_of(const QvEditor *editor)
{
    return qv_settings_hash(&qv_editor_mix(editor)->settings) + (uint64_t)editor->channel;
}

static double aimed_octave(const QvTool *tool)
{
    const QvViewport *view = &tool->editor->view;
    const double pointed = qv_viewport_octave(view, tool->y);
    return tool->editor->shot
               ? qv_probe_ridge(tool->editor->shot->sheets, qv_viewport_time(view, tool->x),
                                pointed, AIM_PIXELS * qv_viewport_pixel_octaves(view))
               : pointed;
}

/* Notes are picked from the recording, wherever the picture has moved them. */
static QvPoint point_of(const QvTool *tool)
{
    return (QvPoint){qv_viewport_time(&tool->editor->view, tool->x),
                     exp2(aimed_octave(tool) - qv_selection_shift(tool->editor, tool->subtract))};
}

/* A note found there would make a layer with nothing to see or hear. */
static bool is_on_black(const QvTool *tool)
{
    const QvEditor *editor = tool->editor;
    const QvLook look = qv_editor_look(editor);
    return editor->listen != QV_LISTEN_LAYER && editor->shot && editor->shot->complete &&
           !tool->subtract &&
           qv_level_db(qv_probe_level(editor->shot->sheets,
                                      qv_viewport_time(&editor->view, tool->x),
                                      aimed_octave(tool))) < look.top_db - look.range_db;
}

static bool is_on_hovered(const Picker *picker)
{
    const QvEditor *editor = picker->tool.editor;
    return picker->hovered && picker->hovered_basis == basis_of(editor) && editor->pointer.inside &&
           qv_mask_near(picker->hovered->mask, point_of(&picker->tool),
                        SAME_NOTE_PIXELS * qv_viewport_pixel_s(&editor->view),
                        SAME_NOTE_PIXELS * qv_viewport_pixel_octaves(&editor->view)) >=
               SAME_NOTE_GAIN;
}

static void set_hovered(Picker *picker, QvPickedNote *picked)
{
    QvEditor *editor = picker->tool.editor;
    qv_picked_note_free(picker->hovered);
    picker->hovered = picked;
    picker->hovered_basis = basis_of(editor);
    qv_editor_set_preview(editor, picked ? picked->mask : NULL,
                          picker->tool.subtract ? QV_PREVIEW_SUBTRACTED : QV_PREVIEW_ADDED);
}

/* The layer that already holds this note, whether it has been moved or not. */
static const QvLayer *layer_of(const QvMix *mix, const QvNote *note)
{
    for (const QvLayer *layer = mix->layers; layer < mix->layers + mix->count; layer++)
        if (qv_layer_holds_note(layer, note))
            return layer;
    return NULL;
}

static void take_note(Picker *picker, const QvPickedNote *picked, const QvTool *gesture)
{
    QvEditor *editor = picker->tool.editor;
    if (gesture->subtract || gesture->control) {
        qv_selection_apply_note(editor, picked, gesture->subtract);
        return;
    }
    const QvLayer *known = layer_of(qv_editor_mix(editor), &picked->note);
    if (!known) {
        g_autoptr(QvMix) draft = qv_editor_draft(editor);
        const int key = (int)lround(qv_pitch_key(picked->note.pitch_hz, draft->tuning_hz));
        QvLayer *layer =
            qv_selection_new_layer(editor, draft, qv_pitch_name(key).text, picked->mask);
        if (!layer)
            return;
        layer->note = picked->note;
        qv_editor_commit(editor, draft, layer->id, _("Pick Note"), &picker->move);
        known = qv_editor_layer(editor);
    }
    qv_move_begin(&picker->move, gesture, known);
    qv_move_update(&picker->move, gesture);
    if (!editor->pointer.pressed)
        qv_move_end(&picker->move, gesture);
}

static bool pick(void *data, QvProgress *progress, GError **error)
{
    Pick *job = data;
    job->picked = qv_note_pick(job->mono, job->at, &job->settings, progress, error);
    return job->picked != NULL;
}

static void on_picked(QvEditor *editor, void *data, const GError *error)
{
    Pick *job = data;
    Picker *picker = job->picker;
    const QvTool gesture = picker->clicked;
    picker->clicked.editor = NULL;
    gtk_widget_set_cursor_from_name(picker->tool.widget, "default");
    if (!gesture.editor)
        set_hovered(picker, job->picked && !layer_of(qv_editor_mix(editor), &job->picked->note)
                                ? g_steal_pointer(&job->picked)
                                : NULL);
    else if (job->picked)
        take_note(picker, job->picked, &gesture);
    else
        qv_editor_say(editor, _("Nothing was picked: %s."), error->message);
}

static void free_pick(void *data)
{
    Pick *job = data;
    qv_signal_unref(job->mono);
    qv_picked_note_free(job->picked);
    g_free(job);
}

static const QvJobKind PICK = {.work = pick, .done = on_picked, .free = free_pick};

static void stop_picking(Picker *picker)
{
    g_clear_handle_id(&picker->timer, g_source_remove);
    qv_jobs_cancel(picker->tool.editor, &PICK);
}

static void start_picking(Picker *picker)
{
    QvEditor *editor = picker->tool.editor;
    Pick *job = g_new(Pick, 1);
    *job = (Pick){picker, qv_signal_new_mono(qv_editor_signal(editor), editor->channel),
                  point_of(&picker->tool), qv_editor_mix(editor)->settings, NULL};
    qv_job_start(editor, &PICK, job);
}

static gboolean on_rest(void *data)
{
    Picker *picker = data;
    picker->timer = 0;
    if (picker->tool.editor->window && !is_on_black(&picker->tool))
        start_picking(picker);
    return G_SOURCE_REMOVE;
}

static const QvLayer *grabbed_layer(const QvTool *tool)
{
    const bool plain = tool->editor->pointer.inside && !tool->subtract && !tool->control;
    return plain ? qv_selection_layer_at(tool->editor, tool->x, tool->y, true) : NULL;
}

static void hover(QvTool *tool)
{
    Picker *picker = (Picker *)tool;
    if (picker->clicked.editor)
        return;
    const bool grabs = grabbed_layer(tool) != NULL;
    gtk_widget_set_cursor_from_name(tool->widget, grabs ? "ns-resize" : "default");
    if (!grabs && is_on_hovered(picker))
        return;
    stop_picking(picker);
    set_hovered(picker, NULL);
    if (!grabs && tool->editor->pointer.inside)
        picker->timer = g_timeout_add(HOVER_MS, on_rest, picker);
}

static void press(QvTool *tool)
{
    Picker *picker = (Picker *)tool;
    const QvLayer *layer = grabbed_layer(tool);
    g_autoptr(QvPickedNote) ready =
        is_on_hovered(picker) ? g_steal_pointer(&picker->hovered) : NULL;
    stop_picking(picker);
    set_hovered(picker, NULL);
    picker->clicked.editor = NULL;
    if (layer) {
        qv_move_begin(&picker->move, tool, layer);
    } else if (ready) {
        take_note(picker, ready, tool);
    } else if (is_on_black(tool)) {
        qv_editor_say(tool->editor, _("Nothing was picked: no sound shows there."));
    } else {
        picker->clicked = *tool;
        gtk_widget_set_cursor_from_name(tool->widget, "progress");
        start_picking(picker);
    }
}

static void drag(QvTool *tool)
{
    Picker *picker = (Picker *)tool;
    if (picker->clicked.editor)
        picker->clicked = *tool;
    qv_move_update(&picker->move, tool);
}

static void release(QvTool *tool)
{
    qv_move_end(&((Picker *)tool)->move, tool);
}

static void draw(QvTool *tool, const QvPen *pen)
{
    const Picker *picker = (Picker *)tool;
    qv_move_draw(&picker->move, tool, pen);
    if (picker->hovered && tool->editor->preview == picker->hovered->mask) {
        const QvMix *mix = qv_editor_mix(tool->editor);
        const double hz = picker->hovered->note.pitch_hz *
                          exp2(qv_selection_shift(tool->editor, tool->editor->preview_kind ==
                                                                    QV_PREVIEW_SUBTRACTED));
        qv_pen_label(pen, qv_describe_pitch(hz, mix->tuning_hz).text, tool->x, tool->y);
    }
}

static void clear(QvTool *tool)
{
    stop_picking((Picker *)tool);
    release(tool);
    qv_picked_note_free(((Picker *)tool)->hovered);
}

const QvToolKind QV_TOOL_NOTE = {sizeof(Picker), "default", press, drag,
                                 release,        hover,     draw,  clear};
