#include "model/selection.h"
#include "tools/tool.h"

typedef struct {
    QvTool tool;
    GArray *points; /* NULL between gestures */
    double last_x, last_y;
} Lasso;

static QvShapeSpec spec_of(const Lasso *lasso)
{
    QvShapeSpec spec = {.kind = QV_SHAPE_POLYGON,
                        .subtract = lasso->tool.subtract,
                        .strength = 1,
                        .points = (const QvPoint *)lasso->points->data,
                        .point_count = (int)lasso->points->len};
    qv_selection_feather(lasso->tool.editor, &spec);
    return spec;
}

static void add_point(Lasso *lasso)
{
    const QvPoint point =
        qv_selection_point(lasso->tool.editor, lasso->tool.x, lasso->tool.y, lasso->tool.subtract);
    g_array_append_val(lasso->points, point);
    lasso->last_x = lasso->tool.x;
    lasso->last_y = lasso->tool.y;
}

static void press(QvTool *tool)
{
    Lasso *lasso = (Lasso *)tool;
    lasso->points = g_array_new(FALSE, FALSE, sizeof(QvPoint));
    add_point(lasso);
}

static void drag(QvTool *tool)
{
    Lasso *lasso = (Lasso *)tool;
    if (hypot(tool->x - lasso->last_x, tool->y - lasso->last_y) < QV_DRAG_PIXELS)
        return;
    add_point(lasso);
    const QvShapeSpec spec = spec_of(lasso);
    qv_selection_preview(tool->editor, spec.point_count >= 3 ? &spec : NULL);
}

static void clear(QvTool *tool)
{
    g_clear_pointer(&((Lasso *)tool)->points, g_array_unref);
}

static void release(QvTool *tool)
{
    const QvShapeSpec spec = spec_of((Lasso *)tool);
    if (spec.point_count >= 3)
        qv_selection_apply(tool->editor, &spec, _("Lasso"));
    clear(tool);
}

static void draw(QvTool *tool, const QvPen *pen)
{
    const GArray *points = ((Lasso *)tool)->points;
    const QvEditor *editor = tool->editor;
    if (!points)
        return;
    const double shift = qv_editor_shift(editor, qv_editor_layer(editor));
    g_autofree graphene_point_t *path = g_new0(graphene_point_t, points->len);
    graphene_rect_t bounds = GRAPHENE_RECT_INIT((float)tool->x, (float)tool->y, 0, 0);
    for (guint i = 0; i < points->len; i++) {
        const QvPoint *point = &g_array_index(points, QvPoint, i);
        path[i] = GRAPHENE_POINT_INIT(
            (float)qv_viewport_x(&editor->view, point->time_s),
            (float)qv_viewport_y(&editor->view, qv_octave_of(point->hz) + shift));
        graphene_rect_expand(&bounds, &path[i], &bounds);
    }
    cairo_t *cr =
        qv_pen_cairo(pen, bounds.origin.x, bounds.origin.y, bounds.origin.x + bounds.size.width,
                     bounds.origin.y + bounds.size.height);
    for (guint i = 0; i < points->len; i++)
        cairo_line_to(cr, path[i].x, path[i].y);
    qv_pen_outline(cr);
    cairo_destroy(cr);
}

const QvToolKind QV_TOOL_LASSO = {sizeof(Lasso), "crosshair", press, drag,
                                  release,       NULL,        draw,  clear};
