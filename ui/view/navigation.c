/* Panning and zooming with the wheel, the middle button and a pinch. */
#include "view/views.h"

#define WHEEL_ZOOM 1.3
#define WHEEL_PAN_PIXELS 60.0

/* How many pixels of a touchpad's scrolling count as one click of a wheel. */
#define PIXELS_IN_CLICK 25.0

typedef struct {
    QvEditor *editor;
    QvAxis axis;
    double x, y; /* of the pointer in this area */
    double dragged_x, dragged_y, pinched;
} Navigation;

static void zoom(const Navigation *navigation, double factor, bool frequency, double x, double y)
{
    qv_viewport_zoom(&navigation->editor->view, frequency ? 1 : factor, frequency ? factor : 1, x,
                     y);
    qv_editor_changed(navigation->editor, QV_CHANGED_VIEW);
}

static void pan(const Navigation *navigation, double right, double down)
{
    qv_viewport_pan(&navigation->editor->view, right, down);
    qv_editor_changed(navigation->editor, QV_CHANGED_VIEW);
}

static gboolean on_scroll(Navigation *navigation, double dx, double dy,
                          GtkEventControllerScroll *scroll)
{
    const GdkModifierType state =
        gtk_event_controller_get_current_event_state(GTK_EVENT_CONTROLLER(scroll));
    const double clicks = gtk_event_controller_scroll_get_unit(scroll) == GDK_SCROLL_UNIT_WHEEL
                              ? 1
                              : 1 / PIXELS_IN_CLICK;
    const bool shift = state & GDK_SHIFT_MASK;
    const double step = clicks * WHEEL_PAN_PIXELS;
    if (state & GDK_CONTROL_MASK)
        zoom(navigation, pow(WHEEL_ZOOM, -(dx + dy) * clicks),
             shift || navigation->axis == QV_AXIS_FREQUENCY, navigation->x, navigation->y);
    else if (shift || navigation->axis == QV_AXIS_TIME)
        pan(navigation, (dx + dy) * step, 0);
    else
        pan(navigation, dx * step, dy * step);
    return TRUE;
}

static void on_motion(Navigation *navigation, double x, double y)
{
    navigation->x = x;
    navigation->y = y;
}

static void on_begin(Navigation *navigation)
{
    navigation->dragged_x = navigation->dragged_y = 0;
    navigation->pinched = 1;
}

static void on_drag(Navigation *navigation, double dx, double dy)
{
    pan(navigation, navigation->dragged_x - dx, navigation->dragged_y - dy);
    navigation->dragged_x = dx;
    navigation->dragged_y = dy;
}

static void on_pinch_begin(Navigation *navigation, GdkEventSequence *sequence G_GNUC_UNUSED,
                           GtkGesture *pinch)
{
    on_begin(navigation);
    gtk_gesture_set_state(pinch, GTK_EVENT_SEQUENCE_CLAIMED);
}

static void on_pinch(Navigation *navigation, double scale, GtkGesture *pinch)
{
    double x = navigation->x, y = navigation->y;
    gtk_gesture_get_bounding_box_center(pinch, &x, &y);
    zoom(navigation, scale / navigation->pinched, navigation->axis == QV_AXIS_FREQUENCY, x, y);
    navigation->pinched = scale;
}

void qv_navigation_attach(QvArea *area, QvEditor *editor, QvAxis axis)
{
    Navigation *navigation = qv_area_keep(area, "navigation", g_new0(Navigation, 1), g_free);
    navigation->editor = editor;
    navigation->axis = axis;
    GtkEventController *scroll =
        gtk_event_controller_scroll_new(GTK_EVENT_CONTROLLER_SCROLL_BOTH_AXES);
    GtkEventController *motion = gtk_event_controller_motion_new();
    GtkGesture *pinch = gtk_gesture_zoom_new();
    g_signal_connect_swapped(scroll, "scroll", G_CALLBACK(on_scroll), navigation);
    g_signal_connect_swapped(motion, "motion", G_CALLBACK(on_motion), navigation);
    g_signal_connect_swapped(motion, "enter", G_CALLBACK(on_motion), navigation);
    g_signal_connect_swapped(pinch, "begin", G_CALLBACK(on_pinch_begin), navigation);
    g_signal_connect_swapped(pinch, "scale-changed", G_CALLBACK(on_pinch), navigation);
    gtk_widget_add_controller(GTK_WIDGET(area), scroll);
    gtk_widget_add_controller(GTK_WIDGET(area), motion);
    gtk_widget_add_controller(GTK_WIDGET(area), GTK_EVENT_CONTROLLER(pinch));
    qv_area_add_drag(area, GDK_BUTTON_MIDDLE, G_CALLBACK(on_begin), G_CALLBACK(on_drag), NULL,
                     navigation);
}
