/* Most keys are shortcuts, and a slider or a menu button with the focus would take them: Home would
 * silence a layer, and Space would open a menu. So whatever the pointer has worked, except text,
 * hands the focus back to the picture. */
#include "model/wake.h"
#include "panels/panels.h"

typedef struct {
    QvEditor *editor;
    GtkWidget *canvas;
    GSource *settle;
    bool deliberate; /* the focus was last placed by a key, or by a click on text */
} Focus;

static void settle(void *data)
{
    const Focus *focus = data;
    if (!focus->editor->window || !focus->editor->source)
        return;
    GtkWidget *holder = gtk_window_get_focus(focus->editor->window);
    const bool shown = holder && gtk_widget_get_mapped(holder);
    if (!shown || !(focus->deliberate || gtk_widget_get_ancestor(holder, GTK_TYPE_POPOVER)))
        gtk_widget_grab_focus(focus->canvas);
}

static Focus *focus_of(QvEditor *editor)
{
    return g_object_get_data(G_OBJECT(editor), "focus");
}

static void on_moved(QvEditor *editor)
{
    qv_wake(focus_of(editor)->settle);
}

static bool is_on_text(GtkWindow *window, GdkEvent *event)
{
    double x = 0, y = 0, margin_x = 0, margin_y = 0;
    gdk_event_get_position(event, &x, &y);
    gtk_native_get_surface_transform(GTK_NATIVE(window), &margin_x, &margin_y);
    GtkWidget *picked =
        gtk_widget_pick(GTK_WIDGET(window), x - margin_x, y - margin_y, GTK_PICK_DEFAULT);
    return picked && GTK_IS_EDITABLE(picked);
}

static gboolean on_event(Focus *focus, GdkEvent *event)
{
    const GdkEventType type = gdk_event_get_event_type(event);
    if (type == GDK_KEY_PRESS) {
        focus->deliberate = true;
    } else if ((type == GDK_BUTTON_PRESS || type == GDK_TOUCH_BEGIN) && focus->editor->window) {
        focus->deliberate = is_on_text(focus->editor->window, event);
        qv_wake(focus->settle);
    }
    return FALSE;
}

/* No number holds a letter or a space, so such a key ends the number and is a shortcut. */
static gboolean on_number_key(QvEditor *editor, guint key, guint code G_GNUC_UNUSED,
                              GdkModifierType state, GtkEventControllerKey *keys)
{
    if ((key != GDK_KEY_space && !g_unichar_isalpha(gdk_keyval_to_unicode(key))) ||
        state & (GDK_CONTROL_MASK | GDK_ALT_MASK) || !editor->window)
        return FALSE;
    gtk_spin_button_update(
        GTK_SPIN_BUTTON(gtk_event_controller_get_widget(GTK_EVENT_CONTROLLER(keys))));
    gtk_widget_grab_focus(focus_of(editor)->canvas);
    gtk_event_controller_key_forward(keys, GTK_WIDGET(editor->window));
    return TRUE;
}

static void watch_controls(GtkWidget *widget, QvEditor *editor)
{
    if (GTK_IS_SPIN_BUTTON(widget)) {
        GtkEventController *keys = gtk_event_controller_key_new();
        gtk_event_controller_set_propagation_phase(keys, GTK_PHASE_CAPTURE);
        g_signal_connect_object(keys, "key-pressed", G_CALLBACK(on_number_key), editor,
                                G_CONNECT_SWAPPED);
        gtk_widget_add_controller(widget, keys);
    }
    if (GTK_IS_POPOVER(widget))
        g_signal_connect_object(widget, "closed", G_CALLBACK(on_moved), editor, G_CONNECT_SWAPPED);
    for (GtkWidget *child = gtk_widget_get_first_child(widget); child;
         child = gtk_widget_get_next_sibling(child))
        watch_controls(child, editor);
}

static void free_focus(void *focus)
{
    qv_wake_free(((Focus *)focus)->settle);
    g_free(focus);
}

void qv_focus_attach(QvEditor *editor, GtkBuilder *ui)
{
    Focus *focus = g_new(Focus, 1);
    *focus = (Focus){editor, qv_ui(ui, "canvas"), qv_wake_new(settle, focus), false};
    g_object_set_data_full(G_OBJECT(editor), "focus", focus, free_focus);
    GtkEventController *events = gtk_event_controller_legacy_new();
    gtk_event_controller_set_propagation_phase(events, GTK_PHASE_CAPTURE);
    g_signal_connect_swapped(events, "event", G_CALLBACK(on_event), focus);
    gtk_widget_add_controller(GTK_WIDGET(editor->window), events);
    g_signal_connect_object(editor->window, "notify::focus-widget", G_CALLBACK(on_moved), editor,
                            G_CONNECT_SWAPPED);
    watch_controls(GTK_WIDGET(editor->window), editor);
}
