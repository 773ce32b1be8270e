/* The notes are painted on a worker, which has no fonts, so their names are lettered beforehand. */
#include "base/text.h"
#include "view/views.h"

#define NAME_PIXELS 11

static QvBitmap *letter(PangoLayout *layout, const char *text)
{
    PangoRectangle ink;
    pango_layout_set_text(layout, text, -1);
    pango_layout_get_pixel_extents(layout, &ink, NULL);
    QvBitmap *bitmap = qv_bitmap_new(MAX(ink.width, 1), MAX(ink.height, 1), NULL);
    cairo_surface_t *surface =
        cairo_image_surface_create(CAIRO_FORMAT_A8, bitmap->width, bitmap->height);
    cairo_t *cr = cairo_create(surface);
    cairo_move_to(cr, -ink.x, -ink.y);
    pango_cairo_show_layout(cr, layout);
    cairo_destroy(cr);
    cairo_surface_flush(surface);
    for (int y = 0; y < bitmap->height; y++) {
        const uint8_t *row = cairo_image_surface_get_data(surface) +
                             (size_t)y * cairo_image_surface_get_stride(surface);
        for (int x = 0; x < bitmap->width; x++)
            qv_bitmap_row(bitmap, y)[x] = qv_bitmap_level(row[x] / 255.0);
    }
    cairo_surface_destroy(surface);
    return bitmap;
}

GPtrArray *qv_lettering_new(GtkWidget *widget, bool flats)
{
    g_autoptr(PangoLayout) layout = gtk_widget_create_pango_layout(widget, NULL);
    g_autoptr(PangoFontDescription) font = pango_font_description_new();
    pango_font_description_set_absolute_size(font, NAME_PIXELS * PANGO_SCALE *
                                                       gtk_widget_get_scale_factor(widget));
    pango_font_description_set_weight(font, PANGO_WEIGHT_MEDIUM);
    pango_layout_set_font_description(layout, font);
    GPtrArray *names = g_ptr_array_new_with_free_func((GDestroyNotify)qv_bitmap_unref);
    for (int key = 0; key < QV_NAMED_KEYS; key++)
        g_ptr_array_add(names, letter(layout, qv_pitch_spell(key, flats).text));
    return names;
}
