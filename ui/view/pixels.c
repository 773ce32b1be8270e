/* GTK 4.8's software renderer converts a texture through floats each time it draws it, which takes
 * 10 ms for the canvas. A Cairo surface it simply copies. */
#include "view/pixels.h"

static const cairo_user_data_key_t KEY;

void qv_pixels_clear(QvPixels *pixels)
{
    g_clear_object(&pixels->texture);
    g_clear_pointer(&pixels->node, gsk_render_node_unref);
    g_clear_pointer(&pixels->surface, cairo_surface_destroy);
}

void qv_pixels_set(QvPixels *pixels, GtkWidget *widget, uint32_t *argb, int width, int height,
                   bool opaque)
{

    GtkNative *native = gtk_widget_get_native(widget);
    qv_pixels_clear(pixels);
    if (native && GSK_IS_CAIRO_RENDERER(gtk_native_get_renderer(native))) {
        pixels->surface = cairo_image_surface_create_for_data(
            (unsigned char *)argb, opaque ? CAIRO_FORMAT_RGB24 : CAIRO_FORMAT_ARGB32, width, height,
            4 * width);
        cairo_surface_set_user_data(pixels->surface, &KEY, argb, g_free);
        return;
    }
    g_autoptr(GBytes) bytes = g_bytes_new_take(argb, sizeof *argb * width * height);
    pixels->texture =
        gdk_memory_texture_new(width, height, GDK_MEMORY_DEFAULT, bytes, sizeof *argb * width);
}

/* A stretched picture shows for only a frame or two, so the quickest filter will do. */
static GskRenderNode *place_surface(cairo_surface_t *surface, graphene_rect_t place,
                                    graphene_rect_t clip)
{
    GskRenderNode *node = gsk_cairo_node_new(&clip);
    cairo_t *cr = gsk_cairo_node_get_draw_context(node);
    cairo_translate(cr, place.origin.x, place.origin.y);
    cairo_scale(cr, (double)place.size.width / cairo_image_surface_get_width(surface),
                (double)place.size.height / cairo_image_surface_get_height(surface));
    cairo_set_source_surface(cr, surface, 0, 0);
    cairo_pattern_set_filter(cairo_get_source(cr), CAIRO_FILTER_FAST);
    cairo_paint(cr);
    /* Were the surface to go before the node, Cairo would copy it first. */
    cairo_surface_set_user_data(cairo_get_target(cr), &KEY, cairo_surface_reference(surface),
                                (cairo_destroy_func_t)cairo_surface_destroy);
    cairo_destroy(cr);
    return node;
}

void qv_pixels_draw(QvPixels *pixels, const QvPen *pen, graphene_rect_t place, graphene_rect_t clip)
{
    if (place.size.width <= 0 || place.size.height <= 0)
        return;
    if (pixels->texture) {
        gtk_snapshot_push_clip(pen->snapshot, &clip);
        gtk_snapshot_append_texture(pen->snapshot, pixels->texture, &place);
        gtk_snapshot_pop(pen->snapshot);
    } else if (pixels->surface) {
        if (!graphene_rect_equal(&place, &pixels->place) ||
            !graphene_rect_equal(&clip, &pixels->clip))
            g_clear_pointer(&pixels->node, gsk_render_node_unref);
        if (!pixels->node)
            pixels->node = place_surface(pixels->surface, place, clip);
        pixels->place = place;
        pixels->clip = clip;
        gtk_snapshot_append_node(pen->snapshot, pixels->node);
    }
}
