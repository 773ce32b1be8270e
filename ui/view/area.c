#include "view/area.h"

struct _QvArea { /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): GLib's name */
    GtkWidget parent;
    QvEditor *editor;
    QvDraw draw;
    void *data;
};

G_DEFINE_FINAL_TYPE(QvArea, qv_area, GTK_TYPE_WIDGET)

static guint resized_signal;

static void snapshot(GtkWidget *widget, GtkSnapshot *target)
{
    const QvArea *area = QV_AREA(widget);
    GtkStyleContext *style = gtk_widget_get_style_context(widget);
    QvPen pen = {widget, target, gtk_widget_get_width(widget), gtk_widget_get_height(widget),
                 .scale = gtk_widget_get_scale_factor(widget)};
    gtk_style_context_get_color(style, &pen.ink);
    if (!gtk_style_context_lookup_color(style, "accent_color", &pen.accent))
        pen.accent = pen.ink;
    if (area->draw && area->editor->source)
        area->draw(&pen, area->data);
}

static void on_resized(GtkWidget *widget)
{
    g_signal_emit(widget, resized_signal, 0);
}

static void size_allocate(GtkWidget *widget, int width G_GNUC_UNUSED, int height G_GNUC_UNUSED,
                          int baseline G_GNUC_UNUSED)
{
    on_resized(widget);
}

static void qv_area_class_init(QvAreaClass *class)
{
    GTK_WIDGET_CLASS(class)->snapshot = snapshot;
    GTK_WIDGET_CLASS(class)->size_allocate = size_allocate;
    gtk_widget_class_set_css_name(GTK_WIDGET_CLASS(class), "area");
    gtk_widget_class_set_accessible_role(GTK_WIDGET_CLASS(class), GTK_ACCESSIBLE_ROLE_IMG);
    resized_signal = g_signal_new("resized", QV_TYPE_AREA, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                  G_TYPE_NONE, 0);
}

static void qv_area_init(QvArea *area)
{
    gtk_widget_set_overflow(GTK_WIDGET(area), GTK_OVERFLOW_HIDDEN);
    g_signal_connect(area, "notify::scale-factor", G_CALLBACK(on_resized), NULL);
}

static void redraw(void *area, unsigned changes G_GNUC_UNUSED)
{
    gtk_widget_queue_draw(area);
}

void qv_area_set_up(QvArea *area, QvEditor *editor, unsigned changes, QvDraw draw, void *data)
{
    area->editor = editor;
    area->draw = draw;
    area->data = data;
    qv_editor_follow(editor, changes, redraw, area);
}

GtkGesture *qv_area_add_drag(QvArea *area, guint button, GCallback begin, GCallback update,
                             GCallback end, void *data)
{
    GtkGesture *drag = gtk_gesture_drag_new();
    gtk_gesture_single_set_button(GTK_GESTURE_SINGLE(drag), button);
    g_signal_connect_swapped(drag, "drag-begin", begin, data);
    g_signal_connect_swapped(drag, "drag-update", update, data);
    if (end)
        g_signal_connect_swapped(drag, "drag-end", end, data);
    gtk_widget_add_controller(GTK_WIDGET(area), GTK_EVENT_CONTROLLER(drag));
    return drag;
}

GdkRGBA qv_rgba(uint32_t colour, double alpha)
{
    return (GdkRGBA){(float)(colour >> 16 & 255) / 255, (float)(colour >> 8 & 255) / 255,
                     (float)(colour & 255) / 255, (float)alpha};
}

GdkRGBA qv_rgba_faded(GdkRGBA colour, double alpha)
{
    colour.alpha *= (float)alpha;
    return colour;
}

void qv_pen_fill(const QvPen *pen, GdkRGBA colour, double x, double y, double width, double height)
{
    const double scale = pen->scale;
    if (x > pen->width || y > pen->height || x + width < 0 || y + height < 0)
        return;
    const double left = round(fmax(x, -1) * scale), top = round(fmax(y, -1) * scale);
    const double across = fmax(round(fmin(x + width, pen->width + 1) * scale) - left, 1);
    const double down = fmax(round(fmin(y + height, pen->height + 1) * scale) - top, 1);
    gtk_snapshot_append_color(pen->snapshot, &colour,
                              &GRAPHENE_RECT_INIT((float)(left / scale), (float)(top / scale),
                                                  (float)(across / scale), (float)(down / scale)));
}

static void place_layout(const QvPen *pen, PangoLayout *layout, GdkRGBA colour, double x, double y)
{
    gtk_snapshot_save(pen->snapshot);
    gtk_snapshot_translate(pen->snapshot, &GRAPHENE_POINT_INIT((float)round(x), (float)round(y)));
    gtk_snapshot_append_layout(pen->snapshot, layout, &colour);
    gtk_snapshot_restore(pen->snapshot);
}

void qv_pen_write(const QvPen *pen, GdkRGBA colour, const char *text, double x, double y,
                  double align)
{
    g_autoptr(PangoLayout) layout = gtk_widget_create_pango_layout(pen->widget, text);
    int width = 0, height = 0;
    pango_layout_get_pixel_size(layout, &width, &height);
    place_layout(pen, layout, colour, x - align * width,
                 qv_clamp(y - height / 2.0, 0, pen->height - height));
}

void qv_pen_label(const QvPen *pen, const char *text, double x, double y)
{
    enum {
        PAD_X = 8,
        PAD_Y = 3,
        GAP = 14
    };
    g_autoptr(PangoLayout) layout = gtk_widget_create_pango_layout(pen->widget, text);
    int width = 0, height = 0;
    pango_layout_get_pixel_size(layout, &width, &height);
    width += 2 * PAD_X;
    height += 2 * PAD_Y;
    const double left = round(qv_clamp(x + GAP, 0, pen->width - width));
    const double top = round(qv_clamp(y - GAP - height, 0, pen->height - height));
    GskRoundedRect pill;
    gsk_rounded_rect_init_from_rect(
        &pill, &GRAPHENE_RECT_INIT((float)left, (float)top, (float)width, (float)height), 6);
    gtk_snapshot_push_rounded_clip(pen->snapshot, &pill);
    qv_pen_fill(pen, qv_rgba(0x000000, 0.8), left, top, width, height);
    gtk_snapshot_pop(pen->snapshot);
    place_layout(pen, layout, qv_rgba(0xFFFFFF, 1), left + PAD_X, top + PAD_Y);
}

cairo_t *qv_pen_cairo(const QvPen *pen, double left, double top, double right, double bottom)
{
    const double x = floor(fmax(left - 3, 0)), y = floor(fmax(top - 3, 0));
    const double width = fmax(ceil(fmin(right + 3, pen->width)) - x, 1),
                 height = fmax(ceil(fmin(bottom + 3, pen->height)) - y, 1);
    return gtk_snapshot_append_cairo(
        pen->snapshot, &GRAPHENE_RECT_INIT((float)x, (float)y, (float)width, (float)height));
}

void qv_pen_outline(cairo_t *cr)
{
    cairo_set_source_rgba(cr, 0, 0, 0, 0.55);
    cairo_set_line_width(cr, 3);
    cairo_stroke_preserve(cr);
    cairo_set_source_rgba(cr, 1, 1, 1, 0.95);
    cairo_set_line_width(cr, 1);
    cairo_stroke(cr);
}
