/* GTK 4.8's software renderer converts a texture through floats each time it draws it, which takes
 * 10 ms for the canvas. A Cairo surface it simply copies. */
#include "view/pixels.h"

/* Cairo replays each node into a scratch image, which stays in the cache if it is this low. */
#define STRIP_HEIGHT 32

static const cairo_user_data_key_t KEY;

void qv_pixels_clear(QvPixels *pixels)
{
    g_clear_object(&pixels->texture);
    g_clear_pointer(&pixels->node, gsk_render_node_unref);
    g_clear_pointer(&pixels->surface, cairo_surface_destroy);
}

bool qv_pixels_are_in_software(GtkWidget *widget)
{
    GtkNative *native = gtk_widget_get_native(widget);
    return native && GSK_IS_CAIRO_RENDERER(gtk_native_get_renderer(native));
}

void qv_pixels_set(QvPixels *pixels, GtkWidget *widget, uint32_t *argb, int width, int height,
                   bool opaque)
{
    qv_pixels_clear(pixels);
    if (qv_pixels_are_in_software(widget)) {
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

static cairo_surface_t *lend(cairo_pattern_t *pattern G_GNUC_UNUSED, void *surface,
                             cairo_surface_t *target G_GNUC_UNUSED,
                             const cairo_rectangle_int_t *extents G_GNUC_UNUSED)
{
    return surface;
}

static cairo_status_t hold(cairo_pattern_t *pattern G_GNUC_UNUSED, void *surface,
                           const cairo_pattern_t *other G_GNUC_UNUSED)
{
    cairo_surface_reference(surface);
    return CAIRO_STATUS_SUCCESS;
}

static void let_go(cairo_pattern_t *pattern G_GNUC_UNUSED, void *surface)
{
    cairo_surface_destroy(surface);
}

/* A surface that has been a node's source is copied when it is freed. One lent like this is not. */
static cairo_pattern_t *new_pattern(cairo_surface_t *surface, graphene_rect_t place)
{
    const int width = cairo_image_surface_get_width(surface),
              height = cairo_image_surface_get_height(surface);
    cairo_pattern_t *pattern = cairo_pattern_create_raster_source(
        cairo_surface_reference(surface), cairo_surface_get_content(surface), width, height);
    cairo_raster_source_pattern_set_acquire(pattern, lend, NULL);
    cairo_raster_source_pattern_set_copy(pattern, hold);
    cairo_raster_source_pattern_set_finish(pattern, let_go);
    cairo_matrix_t matrix;
    cairo_matrix_init_scale(&matrix, width / (double)place.size.width,
                            height / (double)place.size.height);
    cairo_matrix_translate(&matrix, -place.origin.x, -place.origin.y);
    cairo_pattern_set_matrix(pattern, &matrix);
    /* A stretched picture shows for only a frame or two, so the quickest filter will do. */
    cairo_pattern_set_filter(pattern, CAIRO_FILTER_FAST);
    return pattern;
}

static GskRenderNode *place_surface(cairo_surface_t *surface, graphene_rect_t place,
                                    graphene_rect_t clip)
{
    GtkSnapshot *strips = gtk_snapshot_new();
    cairo_pattern_t *pattern = new_pattern(surface, place);
    for (int top = 0; (float)top < clip.size.height; top += STRIP_HEIGHT) {
        cairo_t *cr = gtk_snapshot_append_cairo(
            strips, &GRAPHENE_RECT_INIT(clip.origin.x, clip.origin.y + (float)top, clip.size.width,
                                        MIN(STRIP_HEIGHT, clip.size.height - (float)top)));
        cairo_set_source(cr, pattern);
        cairo_paint(cr);
        cairo_destroy(cr);
    }
    cairo_pattern_destroy(pattern);
    return gtk_snapshot_free_to_node(strips);
}

void qv_pixels_draw(QvPixels *pixels, GtkSnapshot *snapshot, graphene_rect_t place,
                    graphene_rect_t clip)
{
    if (place.size.width <= 0 || place.size.height <= 0 || clip.size.height <= 0)
        return;
    if (pixels->texture) {
        gtk_snapshot_push_clip(snapshot, &clip);
        gtk_snapshot_append_texture(snapshot, pixels->texture, &place);
        gtk_snapshot_pop(snapshot);
    } else if (pixels->surface) {
        if (!graphene_rect_equal(&place, &pixels->place) ||
            !graphene_rect_equal(&clip, &pixels->clip))
            g_clear_pointer(&pixels->node, gsk_render_node_unref);
        if (!pixels->node)
            pixels->node = place_surface(pixels->surface, place, clip);
        pixels->place = place;
        pixels->clip = clip;
        gtk_snapshot_append_node(snapshot, pixels->node);
    }
}
