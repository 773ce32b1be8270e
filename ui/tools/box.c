#include "model/selection.h"
#include "tools/tool.h"

typedef struct {
    QvTool tool;
    double time_s, octave; /* of the first corner, which stays put if the view moves */
    QvShapeSpec spec;
} Box;

static void press(QvTool *tool)
{
    Box *box = (Box *)tool;
    box->time_s = qv_viewport_time(&tool->editor->view, tool->x);
    box->octave = qv_viewport_octave(&tool->editor->view, tool->y);
}

static void drag(QvTool *tool)
{
    Box *box = (Box *)tool;
    const QvViewport *view = &tool->editor->view;
    box->spec =
        qv_selection_box(tool->editor, qv_viewport_x(view, box->time_s),
                         qv_viewport_y(view, box->octave), tool->x, tool->y, tool->subtract);
    qv_selection_preview(tool->editor, tool->dragged ? &box->spec : NULL);
}

static void release(QvTool *tool)
{
    const QvShapeSpec *spec = &((Box *)tool)->spec;
    if (tool->dragged && spec->rect.start_s < spec->rect.end_s &&
        spec->rect.low_hz < spec->rect.high_hz)
        qv_selection_apply(tool->editor, spec, _("Select Box"));
    else
        qv_selection_preview(tool->editor, NULL);
}

static void draw(QvTool *tool, const QvPen *pen)
{
    const QvEditor *editor = tool->editor;
    if (!editor->pointer.pressed || !tool->dragged)
        return;
    const QvRect *rect = &((Box *)tool)->spec.rect;
    const double shift = qv_selection_shift(editor, tool->subtract);
    const double delay_s = qv_selection_delay(editor, tool->subtract);
    const double left = fmax(qv_viewport_x(&editor->view, rect->start_s + delay_s), 0);
    const double right = fmin(qv_viewport_x(&editor->view, rect->end_s + delay_s), pen->width - 1);
    const double top = fmax(qv_viewport_y(&editor->view, qv_octave_of(rect->high_hz) + shift), 0);
    const double bottom =
        fmin(qv_viewport_y(&editor->view, qv_octave_of(rect->low_hz) + shift), pen->height - 1);
    qv_pen_frame(pen, qv_rgba(0xFFFFFF, 0.9), left, top, right - left, bottom - top);
}

const QvToolKind QV_TOOL_BOX = {sizeof(Box), "crosshair", press, drag, release, NULL, draw, NULL};
