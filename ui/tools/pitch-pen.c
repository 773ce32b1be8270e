/* Redraws the pitch line of the note that a stroke begins on, or else of the selected notes. */
#include "notes/choose.h"
#include "notes/places.h"
#include "tools/tool.h"

#define REACH_KEYS 3.0 /* from the stroke's start to the note that it is meant for */

typedef struct {
    QvTool tool;
    GArray *points; /* NULL between strokes */
} PitchPen;

static void add_point(QvTool *tool)
{
    const QvViewport *view = &tool->editor->view;
    const QvPoint point = {qv_viewport_time(view, tool->x),
                           exp2(qv_clamp(qv_viewport_octave(view, tool->y), 0, 20))};
    g_array_append_val(((PitchPen *)tool)->points, point);
}

/* A new line seldom begins on the old one, so a note nearby will do, and a selected one first. */
static int meant_note(const QvTool *tool)
{
    const QvEditor *editor = tool->editor;
    const QvViewport *view = &editor->view;
    const double octave = qv_viewport_octave(view, tool->y);
    g_autoptr(GArray) near =
        qv_places_within(editor, (QvBounds){qv_viewport_time(view, tool->x - QV_DRAG_PIXELS),
                                            qv_viewport_time(view, tool->x + 4 * QV_DRAG_PIXELS),
                                            octave - REACH_KEYS / 12, octave + REACH_KEYS / 12});
    int found = 0;
    double nearest = INFINITY;
    QvBar bar;
    for (guint i = 0; i < near->len; i++) {
        if (qv_places_bar(editor, g_array_index(near, int, i), &bar) &&
            fabs(bar.octave - octave) - bar.chosen < nearest) {
            nearest = fabs(bar.octave - octave) - bar.chosen;
            found = bar.id;
        }
    }
    return found;
}

static void press(QvTool *tool)
{
    const int id = meant_note(tool);
    if (id && !qv_ids_have(tool->editor->chosen, id))
        qv_choose_one(tool->editor, id, QV_CHOOSE_ONLY);
    ((PitchPen *)tool)->points = g_array_new(FALSE, FALSE, sizeof(QvPoint));
    add_point(tool);
}

static void clear(QvTool *tool)
{
    g_clear_pointer(&((PitchPen *)tool)->points, g_array_unref);
}

static void release(QvTool *tool)
{
    QvEditor *editor = tool->editor;
    g_autoptr(GArray) stroke = g_steal_pointer(&((PitchPen *)tool)->points);
    if (!tool->dragged)
        return;
    const QvPoint *points = (const QvPoint *)stroke->data;
    QvBounds span = {INFINITY, -INFINITY, -INFINITY, INFINITY};
    for (guint i = 0; i < stroke->len; i++)
        span = qv_bounds_unite(span, (QvBounds){points[i].time_s, points[i].time_s, 0, 0});
    g_autoptr(GArray) under = qv_places_within(editor, span);
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    bool drawn = false;
    for (guint i = 0; i < under->len; i++) {
        if (qv_ids_have(editor->chosen, g_array_index(under, int, i))) {
            qv_mix_draw_line(draft, g_array_index(under, int, i), points, (int)stroke->len);
            drawn = true;
        }
    }
    if (!drawn) {
        qv_editor_say(editor, _("Begin on a note, and draw along it."));
        return;
    }
    qv_editor_commit(editor, draft, editor->layer_id, _("Draw Pitch Line"), NULL);
    qv_chosen_audition(editor, span.start_s, false);
}

static void draw(QvTool *tool, const QvPen *pen)
{
    const GArray *stroke = ((PitchPen *)tool)->points;
    const QvViewport *view = &tool->editor->view;
    if (!stroke) {
        qv_places_frame(pen, tool->editor, tool->editor->pointer.inside ? meant_note(tool) : 0,
                        false);
        return;
    }
    double top = tool->y, bottom = tool->y;
    for (guint i = 0; i < stroke->len; i++) {
        top = fmin(top, qv_viewport_y(view, log2(g_array_index(stroke, QvPoint, i).hz)));
        bottom = fmax(bottom, qv_viewport_y(view, log2(g_array_index(stroke, QvPoint, i).hz)));
    }
    cairo_t *cr = qv_pen_cairo(pen, 0, top, pen->width, bottom);
    for (guint i = 0; i < stroke->len; i++) {
        const QvPoint point = g_array_index(stroke, QvPoint, i);
        cairo_line_to(cr, qv_viewport_x(view, point.time_s), qv_viewport_y(view, log2(point.hz)));
    }
    qv_pen_outline(cr);
    cairo_destroy(cr);
}

const QvToolKind QV_TOOL_PITCH_PEN = {sizeof(PitchPen), "crosshair", press, add_point,
                                      release,          NULL,        draw,  clear};
