#include "view/still.h"

#include "view/pixels.h"

struct _QvStill { /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): GLib's name
                   */
    AdwBin parent;
};

G_DEFINE_FINAL_TYPE(QvStill, qv_still, ADW_TYPE_BIN)

static void append_as_image(GtkWidget *widget, GskRenderNode *node, GtkSnapshot *target)
{
    graphene_rect_t bounds;
    gsk_render_node_get_bounds(node, &bounds);
    graphene_rect_round_extents(&bounds, &bounds);
    const int scale = gtk_widget_get_scale_factor(widget), width = (int)bounds.size.width * scale,
              height = (int)bounds.size.height * scale;
    uint32_t *argb = g_new0(uint32_t, (size_t)width * height);
    cairo_surface_t *surface = cairo_image_surface_create_for_data(
        (unsigned char *)argb, CAIRO_FORMAT_ARGB32, width, height, 4 * width);
    cairo_surface_set_device_scale(surface, scale, scale);
    cairo_t *cr = cairo_create(surface);
    cairo_translate(cr, -bounds.origin.x, -bounds.origin.y);
    gsk_render_node_draw(node, cr);
    cairo_destroy(cr);
    cairo_surface_destroy(surface);

    QvPixels pixels = {0};
    qv_pixels_set(&pixels, widget, argb, width, height, false);
    qv_pixels_draw(&pixels, target, bounds, bounds);
    qv_pixels_clear(&pixels);
}

/* GTK calls this only when something inside has changed. */
static void snapshot(GtkWidget *widget, GtkSnapshot *target)
{
    GtkWidgetClass *bin = GTK_WIDGET_CLASS(qv_still_parent_class);
    if (!qv_pixels_are_in_software(widget)) {
        bin->snapshot(widget, target);
        return;
    }
    GtkSnapshot *inside = gtk_snapshot_new();
    bin->snapshot(widget, inside);
    g_autoptr(GskRenderNode) node = gtk_snapshot_free_to_node(inside);
    if (node)
        append_as_image(widget, node, target);
}

static void qv_still_class_init(QvStillClass *class)
{
    GTK_WIDGET_CLASS(class)->snapshot = snapshot;
}

static void qv_still_init(QvStill *still G_GNUC_UNUSED)
{
}

GtkWidget *qv_still_new(GtkWidget *child)
{
    return g_object_new(QV_TYPE_STILL, "child", child, NULL);
}
