#include "view/area.h"

struct _QvArea { /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): GLib's name */
    GtkWidget parent;
    QvEditor *editor;
    QvDraw draw;
    void *data;
    GHashTable *layouts;
    GtkWidget *menu;
};

G_DEFINE_FINAL_TYPE(QvArea, qv_area, GTK_TYPE_WIDGET)

static guint resized_signal;

static void snapshot(GtkWidget *widget, GtkSnapshot *target)
{
    const QvArea *area = QV_AREA(widget);
    GtkStyleContext *style = gtk_widget_get_style_context(widget);
    QvPen pen = {widget,
                 target,
                 gtk_widget_get_width(widget),
                 gtk_widget_get_height(widget),
                 .scale = gtk_widget_get_scale_factor(widget),
                 .layouts = area->layouts};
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
    if (QV_AREA(widget)->menu)
        gtk_popover_present(GTK_POPOVER(QV_AREA(widget)->menu));
    on_resized(widget);
}

static void dispose(GObject *object)
{
    g_clear_pointer(&QV_AREA(object)->menu, gtk_widget_unparent);
    G_OBJECT_CLASS(qv_area_parent_class)->dispose(object);
}

static void finalize(GObject *object)
{
    g_hash_table_unref(QV_AREA(object)->layouts);
    G_OBJECT_CLASS(qv_area_parent_class)->finalize(object);
}

static void qv_area_class_init(QvAreaClass *class)
{
    G_OBJECT_CLASS(class)->dispose = dispose;
    G_OBJECT_CLASS(class)->finalize = finalize;
    GTK_WIDGET_CLASS(class)->snapshot = snapshot;
    GTK_WIDGET_CLASS(class)->size_allocate = size_allocate;
    gtk_widget_class_set_css_name(GTK_WIDGET_CLASS(class), "area");
    gtk_widget_class_set_accessible_role(GTK_WIDGET_CLASS(class), GTK_ACCESSIBLE_ROLE_IMG);
    resized_signal = g_signal_new("resized", QV_TYPE_AREA, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                  G_TYPE_NONE, 0);
}

static void qv_area_init(QvArea *area)
{
    area->layouts = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_object_unref);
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

void qv_area_set_menu(QvArea *area, GtkPopover *menu)
{
    area->menu = GTK_WIDGET(menu);
    gtk_widget_set_parent(area->menu, GTK_WIDGET(area));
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
