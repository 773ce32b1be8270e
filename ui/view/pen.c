#include "view/pen.h"

#define KEPT_LAYOUTS 256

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

void qv_pen_frame(const QvPen *pen, GdkRGBA colour, double x, double y, double width, double height)
{
    qv_pen_fill(pen, colour, x, y, width, 1);
    qv_pen_fill(pen, colour, x, y + height, width + 1, 1);
    qv_pen_fill(pen, colour, x, y, 1, height);
    qv_pen_fill(pen, colour, x + width, y, 1, height);
}

/* Borrowed. Shaping a ruler's labels costs more than drawing them, and they seldom change. A layout
 * follows its widget's font by itself. */
static PangoLayout *layout_of(const QvPen *pen, const char *text)
{
    PangoLayout *layout = g_hash_table_lookup(pen->layouts, text);
    if (layout)
        return layout;
    if (g_hash_table_size(pen->layouts) >= KEPT_LAYOUTS)
        g_hash_table_remove_all(pen->layouts);
    layout = gtk_widget_create_pango_layout(pen->widget, text);
    g_hash_table_insert(pen->layouts, g_strdup(text), layout);
    return layout;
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
    PangoLayout *layout = layout_of(pen, text);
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
    PangoLayout *layout = layout_of(pen, text);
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
