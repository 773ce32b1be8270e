/* The picture with its marks, and the way from pointer and keys to the current tool. */
#include "notes/choose.h"
#include "notes/places.h"
#include "tools/tool.h"
#include "view/views.h"

#define KEY_STEP_PIXELS 10.0

typedef struct {
    QvEditor *editor;
    GtkWidget *widget;
    QvBackground *background;
    const QvToolKind *kind;
    QvTool *tool;
    double mouse_x, mouse_y;
    QvBounds hovered_view;
    guint32 pressed_ms; /* of the last click that may be the first of two */
    GtkWidget *menu;
    bool by_keys; /* the pointer is the crosshair that the keys move */
} Canvas;

static void draw(const QvPen *pen, void *data)
{
    const Canvas *canvas = data;
    const QvEditor *editor = canvas->editor;
    qv_background_draw(canvas->background, pen);
    qv_guides_draw(pen, editor);
    if (canvas->kind->draw)
        canvas->kind->draw(canvas->tool, pen);
    if (canvas->by_keys && editor->pointer.inside) {
        const double x = round(editor->pointer.x) + 0.5, y = round(editor->pointer.y) + 0.5;
        cairo_t *cr = qv_pen_cairo(pen, x - 10, y - 10, x + 10, y + 10);
        cairo_move_to(cr, x - 10, y);
        cairo_line_to(cr, x + 10, y);
        cairo_move_to(cr, x, y - 10);
        cairo_line_to(cr, x, y + 10);
        qv_pen_outline(cr);
        cairo_destroy(cr);
    }
}

static void set_modifiers(Canvas *canvas, GdkModifierType state)
{
    canvas->tool->subtract = state & GDK_ALT_MASK;
    canvas->tool->shift = state & GDK_SHIFT_MASK;
    canvas->tool->control = state & GDK_CONTROL_MASK;
}

static void move_to(Canvas *canvas, double x, double y)
{
    QvEditor *editor = canvas->editor;
    QvTool *tool = canvas->tool;
    editor->pointer.x = tool->x = x;
    editor->pointer.y = tool->y = y;
    editor->pointer.inside = x >= 0 && y >= 0 && x < editor->view.width && y < editor->view.height;
    tool->dragged =
        editor->pointer.pressed &&
        (tool->dragged || hypot(x - tool->press_x, y - tool->press_y) >= QV_DRAG_PIXELS);
    void (*const handle)(QvTool *) =
        editor->pointer.pressed ? canvas->kind->drag : canvas->kind->hover;
    if (handle && editor->source)
        handle(tool);
    qv_editor_changed(editor, QV_CHANGED_POINTER);
}

static void press(Canvas *canvas, double x, double y)
{
    QvEditor *editor = canvas->editor;
    QvTool *tool = canvas->tool;
    gtk_widget_grab_focus(canvas->widget);
    qv_editor_end_gesture(editor);
    editor->pointer.pressed = editor->pointer.inside = true;
    editor->pointer.x = tool->x = tool->press_x = x;
    editor->pointer.y = tool->y = tool->press_y = y;
    tool->dragged = false;
    canvas->kind->press(tool);
    qv_editor_changed(editor, QV_CHANGED_POINTER);
}

static void release(Canvas *canvas)
{
    if (!canvas->editor->pointer.pressed)
        return;
    canvas->editor->pointer.pressed = false;
    if (canvas->kind->release)
        canvas->kind->release(canvas->tool);
    qv_editor_changed(canvas->editor, QV_CHANGED_POINTER | QV_CHANGED_NOTES);
}

/* Also what abandons a gesture: the tool starts afresh. */
static void take_up_tool(Canvas *canvas, const QvToolKind *kind)
{
    QvEditor *editor = canvas->editor;
    g_autofree QvTool *old = canvas->tool;
    const QvToolKind *old_kind = canvas->kind;
    canvas->kind = kind;
    canvas->tool = g_malloc0(kind->size);
    *canvas->tool = (QvTool){
        .editor = editor, .widget = canvas->widget, .x = editor->pointer.x, .y = editor->pointer.y};
    const bool abandoned = editor->pointer.pressed;
    editor->pointer.pressed = false;
    if (old && old_kind->clear)
        old_kind->clear(old);
    gtk_widget_set_cursor_from_name(canvas->widget, kind->cursor);
    qv_editor_set_preview(editor, NULL, QV_PREVIEW_ADDED);
    qv_editor_set_hovered(editor, 0);
    gtk_widget_queue_draw(canvas->widget);
    if (abandoned)
        qv_editor_changed(editor, QV_CHANGED_NOTES);
}

static void on_change(void *data, unsigned changes)
{
    Canvas *canvas = data;
    const QvToolKind *kind = QV_TOOLS[qv_editor_tool(canvas->editor)];
    if (kind != canvas->kind || changes & QV_CHANGED_SOURCE)
        take_up_tool(canvas, kind);
}

/* The picture has moved under a pointer that has not. */
static void on_view(void *data, unsigned changes G_GNUC_UNUSED)
{
    Canvas *canvas = data;
    const QvEditor *editor = canvas->editor;
    const QvBounds was = canvas->hovered_view, now = canvas->hovered_view = editor->view.shown;
    const bool moved = was.start_s != now.start_s || was.end_s != now.end_s ||
                       was.low_octave != now.low_octave || was.high_octave != now.high_octave;
    if (moved && editor->source && editor->pointer.inside && !editor->pointer.pressed &&
        canvas->kind->hover)
        canvas->kind->hover(canvas->tool);
}

static bool is_second_click(Canvas *canvas, double x, double y, guint32 time_ms)
{
    const QvTool *tool = canvas->tool;
    int within_ms = 0, within = 0;
    g_object_get(gtk_widget_get_settings(canvas->widget), "gtk-double-click-time", &within_ms,
                 "gtk-double-click-distance", &within, NULL);
    const bool second = !tool->twice && !tool->dragged && !tool->shift && !tool->control &&
                        time_ms - canvas->pressed_ms <= (guint32)within_ms &&
                        hypot(x - tool->press_x, y - tool->press_y) <= within;
    canvas->pressed_ms = time_ms;
    return second;
}

/* For the note at the point, if there is one, with the others that are selected. */
static void show_menu(Canvas *canvas, double x, double y, bool picks)
{
    const int id = picks ? qv_places_outlined_at(canvas->editor, x, y) : 0;
    if (id && !qv_ids_have(canvas->editor->chosen, id))
        qv_choose_one(canvas->editor, id, QV_CHOOSE_ONLY);
    gtk_popover_set_pointing_to(GTK_POPOVER(canvas->menu), &(GdkRectangle){(int)x, (int)y, 1, 1});
    gtk_popover_popup(GTK_POPOVER(canvas->menu));
}

static void on_drag_begin(Canvas *canvas, double x, double y, GtkEventController *drag)
{
    const bool other =
        gtk_gesture_single_get_current_button(GTK_GESTURE_SINGLE(drag)) == GDK_BUTTON_SECONDARY;
    canvas->by_keys = false;
    if (canvas->editor->pointer.pressed)
        return;
    if (other && qv_editor_is_on_notes(canvas->editor)) {
        gtk_gesture_set_state(GTK_GESTURE(drag), GTK_EVENT_SEQUENCE_DENIED);
        show_menu(canvas, x, y, true);
        return;
    }
    set_modifiers(canvas, gtk_event_controller_get_current_event_state(drag));
    canvas->tool->subtract |= other;
    canvas->tool->twice =
        is_second_click(canvas, x, y, gtk_event_controller_get_current_event_time(drag));
    press(canvas, x, y);
}

static void on_drag_update(Canvas *canvas, double dx, double dy, GtkEventController *drag)
{
    canvas->tool->shift = gtk_event_controller_get_current_event_state(drag) & GDK_SHIFT_MASK;
    if (canvas->editor->pointer.pressed)
        move_to(canvas, canvas->tool->press_x + dx, canvas->tool->press_y + dy);
}

/* GTK ends a drag without a release when another gesture, such as a pinch, takes it over. */
static void on_drag_end(Canvas *canvas, double dx, double dy, GtkEventController *drag)
{
    if (gtk_event_controller_get_current_event(drag) == NULL && canvas->editor->pointer.pressed &&
        canvas->editor->window) {
        take_up_tool(canvas, canvas->kind);
        return;
    }
    on_drag_update(canvas, dx, dy, drag);
    release(canvas);
}

static void on_motion(Canvas *canvas, double x, double y, GtkEventController *motion)
{
    /* GTK repeats the last motion after each frame, which must not take the crosshair back. */
    if (canvas->editor->pointer.pressed || (canvas->mouse_x == x && canvas->mouse_y == y))
        return;
    canvas->mouse_x = x;
    canvas->mouse_y = y;
    canvas->by_keys = false;
    set_modifiers(canvas, gtk_event_controller_get_current_event_state(motion));
    move_to(canvas, x, y);
}

static void on_leave(Canvas *canvas)
{
    if (!canvas->editor->pointer.pressed && !canvas->by_keys && canvas->editor->window)
        move_to(canvas, -1, -1);
}

static void step_crosshair(Canvas *canvas, double across, double down)
{
    const QvEditor *editor = canvas->editor;
    const double x = editor->pointer.inside ? editor->pointer.x + across : editor->view.width / 2;
    const double y = editor->pointer.inside ? editor->pointer.y + down : editor->view.height / 2;
    canvas->by_keys = true;
    move_to(canvas, qv_clamp(x, 0, editor->view.width - 1),
            qv_clamp(y, 0, editor->view.height - 1));
}

/* Enter clicks; Shift+Enter presses, and holds until the next Enter. */
static void on_enter_key(Canvas *canvas, GdkModifierType state)
{
    if (canvas->editor->pointer.pressed) {
        release(canvas);
        return;
    }
    step_crosshair(canvas, 0, 0);
    set_modifiers(canvas, state & ~GDK_SHIFT_MASK);
    canvas->tool->twice = false;
    press(canvas, canvas->tool->x, canvas->tool->y);
    if (!(state & GDK_SHIFT_MASK))
        release(canvas);
}

static gboolean on_key(Canvas *canvas, guint key, guint code G_GNUC_UNUSED, GdkModifierType state)
{
    const double step = state & GDK_SHIFT_MASK ? 1 : KEY_STEP_PIXELS;
    if (key >= GDK_KEY_Left && key <= GDK_KEY_Down && state & GDK_CONTROL_MASK)
        step_crosshair(canvas, step * ((key == GDK_KEY_Right) - (key == GDK_KEY_Left)),
                       step * ((key == GDK_KEY_Down) - (key == GDK_KEY_Up)));
    else if (key == GDK_KEY_Return || key == GDK_KEY_KP_Enter)
        on_enter_key(canvas, state);
    else if (key == GDK_KEY_Escape && canvas->editor->pointer.pressed)
        take_up_tool(canvas, canvas->kind);
    else if (key == GDK_KEY_Escape)
        qv_editor_choose(canvas->editor, NULL);
    else if (key == GDK_KEY_Menu)
        show_menu(canvas, canvas->editor->view.width / 2, canvas->editor->view.height / 3, false);
    else
        return FALSE;
    return TRUE;
}

static void free_canvas(void *data)
{
    Canvas *canvas = data;
    if (canvas->kind->clear)
        canvas->kind->clear(canvas->tool);
    g_free(canvas->tool);
    g_object_unref(canvas->editor);
    g_free(canvas);
}

void qv_canvas_attach(QvArea *area, QvEditor *editor, GtkPopover *menu)
{
    Canvas *canvas = qv_area_keep(area, "canvas", g_new0(Canvas, 1), free_canvas);
    canvas->editor = g_object_ref(editor);
    canvas->widget = GTK_WIDGET(area);
    canvas->menu = GTK_WIDGET(menu);
    qv_area_set_menu(area, menu);
    canvas->background = qv_background_new(area, editor);
    on_change(canvas, 0);
    qv_editor_follow(editor, QV_CHANGED_PREFERENCES, on_change, canvas);
    qv_editor_follow(editor, QV_CHANGED_VIEW, on_view, canvas);
    qv_area_set_up(area, editor,
                   QV_CHANGED_ALL & ~(QV_CHANGED_JOBS | QV_CHANGED_DEVICES | QV_CHANGED_LEVEL),
                   draw, canvas);
    qv_navigation_attach(area, editor, QV_AXIS_BOTH);
    /* Some desktops take Alt with a drag for themselves, so the other button subtracts too. */
    for (int other = 0; other < 2; other++)
        qv_area_add_drag(area, other ? GDK_BUTTON_SECONDARY : GDK_BUTTON_PRIMARY,
                         G_CALLBACK(on_drag_begin), G_CALLBACK(on_drag_update),
                         G_CALLBACK(on_drag_end), canvas);

    GtkEventController *motion = gtk_event_controller_motion_new(),
                       *keys = gtk_event_controller_key_new();
    g_signal_connect_swapped(motion, "motion", G_CALLBACK(on_motion), canvas);
    g_signal_connect_swapped(motion, "leave", G_CALLBACK(on_leave), canvas);
    g_signal_connect_swapped(keys, "key-pressed", G_CALLBACK(on_key), canvas);
    gtk_widget_add_controller(canvas->widget, motion);
    gtk_widget_add_controller(canvas->widget, keys);
}
