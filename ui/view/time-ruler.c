/* A click seeks, a drag sets the loop, and a drag with Shift or Alt selects all frequencies. */
#include "model/marks.h"
#include "model/selection.h"
#include "model/transport.h"
#include "picture/ticks.h"
#include "tools/tool.h"
#include "view/views.h"

#define LABEL_PIXELS 84.0

typedef struct {
    QvEditor *editor;
    double press_x, x;
    bool dragged, selecting, subtract;
} Ruler;

static double snapped_time(const Ruler *ruler, double x)
{
    const QvViewport *view = &ruler->editor->view;
    return qv_editor_snap(ruler->editor, qv_viewport_time(view, qv_clamp(x, 0, view->width)));
}

static void draw_range(const QvPen *pen, const Ruler *ruler)
{
    const QvTransport *transport = ruler->editor->transport;
    const bool setting = ruler->dragged && !ruler->selecting;
    const double from =
        qv_viewport_x(&ruler->editor->view,
                      setting ? snapped_time(ruler, ruler->press_x) : transport->loop_start_s);
    const double to = qv_viewport_x(&ruler->editor->view, setting ? snapped_time(ruler, ruler->x)
                                                                  : transport->loop_end_s);
    if (from != to)
        qv_pen_fill(pen,
                    setting || transport->looping ? qv_rgba_faded(pen->accent, 0.3)
                                                  : qv_rgba_faded(pen->ink, 0.1),
                    fmin(from, to), 0, fabs(to - from), pen->height);
}

static void draw(const QvPen *pen, void *data)
{
    const Ruler *ruler = data;
    const QvViewport *view = &ruler->editor->view;
    draw_range(pen, ruler);
    g_autoptr(GArray) ticks =
        qv_ticks_of_time(view->shown.start_s, view->shown.end_s, LABEL_PIXELS / pen->width);
    for (guint i = 0; i < ticks->len; i++) {
        const QvTick *tick = &g_array_index(ticks, QvTick, i);
        const double x = tick->position * pen->width;
        qv_pen_fill(pen, qv_rgba_faded(pen->ink, tick->major ? 0.5 : 0.25), x, tick->major ? 4 : 15,
                    1, tick->major ? 15 : 4);
        if (tick->major)
            qv_pen_write(pen, qv_rgba_faded(pen->ink, 0.8), tick->label.text, x + 4, 9, 0);
    }
    const QvMarks beats = qv_marks_of_beats(ruler->editor, view->shown.start_s, view->shown.end_s),
                  onsets =
                      qv_marks_of_onsets(ruler->editor, view->shown.start_s, view->shown.end_s);
    for (int i = 0; i < beats.count; i++)
        qv_pen_fill(pen, pen->accent, qv_viewport_x(view, qv_mark_s(&beats, i)) - 1,
                    pen->height - 8, 3, 3);
    for (int i = 0; i < onsets.count; i++)
        qv_pen_fill(pen, qv_rgba(0xE66100, 1), qv_viewport_x(view, qv_mark_s(&onsets, i)),
                    pen->height - 5, 1, 5);

    const double x = round(qv_viewport_x(view, ruler->editor->transport->position_s)) + 0.5;
    if (x < -6 || x > pen->width + 6)
        return;
    cairo_t *cr = qv_pen_cairo(pen, x - 6, pen->height - 8, x + 6, pen->height);
    gdk_cairo_set_source_rgba(cr, &pen->ink);
    cairo_move_to(cr, x - 6, pen->height - 8);
    cairo_line_to(cr, x + 6, pen->height - 8);
    cairo_line_to(cr, x, pen->height);
    cairo_fill(cr);
    cairo_destroy(cr);
}

static QvShapeSpec column_of(const Ruler *ruler)
{
    QvShapeSpec spec =
        qv_selection_box(ruler->editor, ruler->press_x, 0, ruler->x, 0, ruler->subtract);
    spec.rect.low_hz = 0;
    spec.rect.high_hz = QV_ENDLESS;
    return spec;
}

static void on_begin(Ruler *ruler, double x, double y G_GNUC_UNUSED, GtkEventController *drag)
{
    const GdkModifierType state = gtk_event_controller_get_current_event_state(drag);
    *ruler = (Ruler){ruler->editor,       x, x, false, state & (GDK_SHIFT_MASK | GDK_ALT_MASK),
                     state & GDK_ALT_MASK};
}

static void on_update(Ruler *ruler, double dx)
{
    ruler->x = ruler->press_x + dx;
    ruler->dragged = ruler->dragged || fabs(dx) >= QV_DRAG_PIXELS;
    if (ruler->dragged && ruler->selecting) {
        const QvShapeSpec spec = column_of(ruler);
        qv_selection_preview(ruler->editor, &spec);
    }
    qv_editor_changed(ruler->editor, QV_CHANGED_PLAYHEAD);
}

static void on_end(Ruler *ruler, double dx)
{
    QvEditor *editor = ruler->editor;
    if (!editor->window)
        return;
    on_update(ruler, dx);
    const QvShapeSpec spec = column_of(ruler);
    const bool dragged = ruler->dragged;
    ruler->dragged = false;
    if (!dragged)
        qv_transport_seek(editor->transport, qv_viewport_time(&editor->view, ruler->press_x));
    else if (ruler->selecting)
        qv_selection_apply(editor, &spec, _("Select Time"));
    else
        qv_transport_set_range(editor->transport, snapped_time(ruler, ruler->press_x),
                               snapped_time(ruler, ruler->x));
}

void qv_time_ruler_attach(QvArea *area, QvEditor *editor)
{
    Ruler *ruler = qv_area_keep(area, "ruler", g_new0(Ruler, 1), g_free);
    ruler->editor = editor;
    qv_area_set_up(area, editor,
                   QV_CHANGED_VIEW | QV_CHANGED_PLAYHEAD | QV_CHANGED_TRANSPORT |
                       QV_CHANGED_RHYTHM | QV_CHANGED_PREFERENCES,
                   draw, ruler);
    qv_navigation_attach(area, editor, QV_AXIS_TIME);
    qv_area_add_drag(area, GDK_BUTTON_PRIMARY, G_CALLBACK(on_begin), G_CALLBACK(on_update),
                     G_CALLBACK(on_end), ruler);
}
