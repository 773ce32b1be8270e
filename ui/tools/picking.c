/* What the tools for notes share: selecting by a click and by a frame, and naming a note. */
#include "model/transport.h"
#include "notes/choose.h"
#include "notes/places.h"
#include "tools/tool.h"

static bool adds(const QvTool *tool)
{
    return tool->shift || tool->control;
}

void qv_sweep_begin(QvSweep *sweep, const QvTool *tool)
{
    *sweep = (QvSweep){g_array_ref(tool->editor->chosen), qv_pull_begin(tool)};
}

/* A note is touched anywhere in its key's row. */
void qv_sweep_update(const QvSweep *sweep, const QvTool *tool)
{
    if (!sweep->before || !tool->dragged)
        return;
    const QvViewport *view = &tool->editor->view;
    const double time_s = qv_viewport_time(view, tool->x),
                 octave = qv_viewport_octave(view, tool->y);
    g_autoptr(GArray) ids = qv_places_within(
        tool->editor, (QvBounds){fmin(time_s, sweep->pull.time_s), fmax(time_s, sweep->pull.time_s),
                                 fmin(octave, sweep->pull.octave) - 1.0 / 24,
                                 fmax(octave, sweep->pull.octave) + 1.0 / 24});
    qv_choose_notes(tool->editor, sweep->before, ids,
                    tool->subtract ? QV_CHOOSE_NOT
                    : adds(tool)   ? QV_CHOOSE_TOO
                                   : QV_CHOOSE_ONLY);
}

void qv_sweep_end(QvSweep *sweep)
{
    g_clear_pointer(&sweep->before, g_array_unref);
}

void qv_sweep_draw(const QvSweep *sweep, const QvTool *tool, const QvPen *pen)
{
    if (!sweep->before || !tool->dragged)
        return;
    const QvViewport *view = &tool->editor->view;
    const double x = qv_viewport_x(view, sweep->pull.time_s),
                 y = qv_viewport_y(view, sweep->pull.octave);
    qv_pen_frame(pen, qv_rgba(0x62A0EA, 1), fmin(x, tool->x), fmin(y, tool->y), fabs(x - tool->x),
                 fabs(y - tool->y));
}

/* While the music plays, only a click sounds the note: a drag is heard in the music. */
void qv_tool_press_note(const QvTool *tool, int id)
{
    QvEditor *editor = tool->editor;
    if (adds(tool) || tool->subtract)
        return;
    if (!qv_ids_have(editor->chosen, id))
        qv_choose_one(editor, id, QV_CHOOSE_ONLY);
    if (!editor->transport->playing)
        qv_choose_sound(editor, id);
}

void qv_tool_click_note(const QvTool *tool, int id)
{
    QvEditor *editor = tool->editor;
    const bool chosen = qv_ids_have(editor->chosen, id),
               drops = tool->subtract || (adds(tool) && chosen);
    const bool sounded = chosen && !editor->transport->playing;
    qv_choose_one(editor, id, drops ? QV_CHOOSE_NOT : adds(tool) ? QV_CHOOSE_TOO : QV_CHOOSE_ONLY);
    if (!drops && !sounded)
        qv_choose_sound(editor, id);
}

void qv_tool_label_note(const QvTool *tool, const QvPen *pen, int id)
{
    const QvMix *mix = qv_editor_mix(tool->editor);
    QvMixNote note;
    if (!qv_mix_note(mix, id, &note))
        return;
    g_autofree char *text = qv_describe_note(tool->editor, &note);
    qv_pen_label(pen, text, tool->x, tool->y);
}
