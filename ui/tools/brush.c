/* The brush, the eraser and the healing brush. */
#include "model/healing.h"
#include "model/selection.h"
#include "picture/probe.h"
#include "tools/tool.h"

#define RIDGE_PIXELS 14.0
#define RIDGE_STEP_PIXELS 3.0

typedef struct {
    QvTool tool;
    QvShapeSpec spec;
    GArray *points; /* NULL between strokes */
    double last_x, last_y;
} Brush;

static double radius_of(const QvEditor *editor)
{
    return g_settings_get_double(editor->preferences, "brush-size") / 2;
}

/* The healing brush has only a size. */
static bool heals(const QvEditor *editor)
{
    return qv_editor_tool(editor) == QV_USE_HEAL;
}

static int harmonics_of(const QvEditor *editor)
{
    return !heals(editor) && g_settings_get_boolean(editor->preferences, "harmonics")
               ? 1 + g_settings_get_int(editor->preferences, "overtones")
               : 1;
}

static bool snaps(const QvEditor *editor)
{
    return editor->shot && !heals(editor) &&
           g_settings_get_boolean(editor->preferences, "snap-to-ridge");
}

static double snapped_y(const QvEditor *editor, double x, double y)
{
    const QvViewport *view = &editor->view;
    if (!snaps(editor))
        return y;
    return qv_viewport_y(view, qv_probe_ridge(editor->shot->sheets, qv_viewport_time(view, x),
                                              qv_viewport_octave(view, y),
                                              RIDGE_PIXELS * qv_viewport_pixel_octaves(view)));
}

static void add_point(Brush *brush, double x, double y)
{
    const QvPoint point = qv_selection_point(
        brush->tool.editor, x, snapped_y(brush->tool.editor, x, y), brush->spec.subtract);
    g_array_append_val(brush->points, point);
    brush->spec.points = (const QvPoint *)brush->points->data;
    brush->spec.point_count = (int)brush->points->len;
}

/* A ridge bends between two positions of a quick pointer, so it is looked up all along. */
static void extend(Brush *brush)
{
    const double dx = brush->tool.x - brush->last_x, dy = brush->tool.y - brush->last_y;
    const int steps = snaps(brush->tool.editor) ? (int)ceil(hypot(dx, dy) / RIDGE_STEP_PIXELS) : 1;
    for (int i = 1; i <= steps; i++)
        add_point(brush, brush->last_x + dx * i / steps, brush->last_y + dy * i / steps);
    brush->last_x = brush->tool.x;
    brush->last_y = brush->tool.y;
}

static void begin(Brush *brush, bool subtract)
{
    QvEditor *editor = brush->tool.editor;
    brush->spec = (QvShapeSpec){
        .kind = QV_SHAPE_STROKE,
        .subtract = subtract,
        .strength =
            heals(editor) ? 1 : g_settings_get_double(editor->preferences, "strength") / 100,
        .size_s = radius_of(editor) * qv_viewport_pixel_s(&editor->view),
        .size_octaves = radius_of(editor) * qv_viewport_pixel_octaves(&editor->view),
        .softness =
            heals(editor) ? 0 : g_settings_get_double(editor->preferences, "softness") / 100,
        .harmonics = harmonics_of(editor)};
    brush->points = g_array_new(FALSE, FALSE, sizeof(QvPoint));
    brush->last_x = brush->tool.x;
    brush->last_y = brush->tool.y;
    add_point(brush, brush->tool.x, brush->tool.y);
    qv_selection_preview(editor, &brush->spec);
}

static void press_brush(QvTool *tool)
{
    begin((Brush *)tool, tool->subtract);
}

static void press_eraser(QvTool *tool)
{
    begin((Brush *)tool, true);
}

static void press_heal(QvTool *tool)
{
    qv_healing_select(tool->editor);
    press_brush(tool);
}

static void drag(QvTool *tool)
{
    Brush *brush = (Brush *)tool;
    if (hypot(tool->x - brush->last_x, tool->y - brush->last_y) <
        fmax(radius_of(tool->editor) / 4, 1.5))
        return;
    extend(brush);
    qv_selection_preview(tool->editor, &brush->spec);
}

static void clear(QvTool *tool)
{
    g_clear_pointer(&((Brush *)tool)->points, g_array_unref);
}

static void release(QvTool *tool)
{
    Brush *brush = (Brush *)tool;
    if (tool->x != brush->last_x || tool->y != brush->last_y)
        extend(brush);
    if (heals(tool->editor) && !brush->spec.subtract)
        qv_healing_add(tool->editor, &brush->spec);
    else
        qv_selection_apply(tool->editor, &brush->spec,
                           brush->spec.subtract ? _("Erase") : _("Paint"));
    clear(tool);
}

static void draw(QvTool *tool, const QvPen *pen)
{
    const QvEditor *editor = tool->editor;
    if (!editor->pointer.inside)
        return;
    const double radius = radius_of(editor), y = snapped_y(editor, tool->x, tool->y);
    const double octave = 1 / qv_viewport_pixel_octaves(&editor->view);
    const int harmonics = harmonics_of(editor);
    cairo_t *cr = qv_pen_cairo(pen, tool->x - radius, y - log2(harmonics) * octave - radius,
                               tool->x + radius, y + radius);
    for (int harmonic = 1; harmonic <= harmonics; harmonic++) {
        cairo_new_sub_path(cr);
        cairo_arc(cr, tool->x, y - log2(harmonic) * octave, radius, 0, 2 * G_PI);
    }
    qv_pen_outline(cr);
    cairo_destroy(cr);
}

const QvToolKind QV_TOOL_BRUSH = {sizeof(Brush), "crosshair", press_brush, drag,
                                  release,       NULL,        draw,        clear};
const QvToolKind QV_TOOL_HEAL = {sizeof(Brush), "crosshair", press_heal, drag,
                                 release,       NULL,        draw,       clear};
const QvToolKind QV_TOOL_ERASER = {sizeof(Brush), "crosshair", press_eraser, drag,
                                   release,       NULL,        draw,         clear};
