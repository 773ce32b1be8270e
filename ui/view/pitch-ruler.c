/* Hz beside a piano keyboard. A click sounds a key, and with a tool for notes selects those on it,
 * or at a double-click those of its pitch class. A drag selects a band for the whole time. */
#include "model/selection.h"
#include "model/transport.h"
#include "notes/choose.h"
#include "notes/places.h"
#include "picture/ticks.h"
#include "tools/tool.h"
#include "view/views.h"

#define KEY_LENGTH 46.0
#define BLACK_LENGTH 22.0
#define LABEL_PIXELS 26.0
#define NAME_PIXELS 12.0 /* a semitone this tall has room for its name */

typedef struct {
    QvEditor *editor;
    double press_y, y;
    bool dragged, subtract;
    int lit_key; /* as last drawn: the key under the pointer, and the view */
    QvBounds drawn;
    bool chosen[QV_NAMED_KEYS]; /* keys with a selected note */
} Ruler;

static double key_at(const QvEditor *editor, double y)
{
    return qv_pitch_key(exp2(qv_viewport_octave(&editor->view, y)),
                        qv_editor_mix(editor)->tuning_hz);
}

static double y_of_key(const QvEditor *editor, double key)
{
    return qv_viewport_y(&editor->view, log2(qv_pitch_hz(key, qv_editor_mix(editor)->tuning_hz)));
}

static int key_under_pointer(const QvEditor *editor)
{
    return editor->pointer.inside ? (int)lround(key_at(editor, editor->pointer.y)) : G_MININT;
}

static int step_of(int key)
{
    return (key % 12 + 12) % 12;
}

/* The black keys and the backs of the white ones are all a semitone tall, level with the picture.
 * In front, white keys meet in the middle of the black key between them. */
static void draw_key(const QvPen *pen, const Ruler *ruler, int key)
{
    const QvEditor *editor = ruler->editor;
    const double left = pen->width - KEY_LENGTH, top = y_of_key(editor, key + 0.5),
                 bottom = y_of_key(editor, key - 0.5);
    const QvLayer *layer = qv_editor_layer(editor);
    const double note_key = qv_pitch_key(layer->note.pitch_hz, qv_editor_mix(editor)->tuning_hz) +
                            12 * qv_editor_shift(editor, layer);
    const bool is_note = layer->note.pitch_hz > 0 && lround(note_key) == key;
    if (qv_key_is_black(key) || step_of(key) == 4 || step_of(key) == 11)
        qv_pen_fill(pen, qv_rgba(0x000000, 0.25), left,
                    qv_key_is_black(key) ? (top + bottom) / 2 : top, KEY_LENGTH, 1);
    if (qv_key_is_black(key))
        qv_pen_fill(pen, qv_rgba(0x2A2A2E, 1), pen->width - BLACK_LENGTH, top, BLACK_LENGTH,
                    bottom - top);
    const bool chosen = key >= 0 && key < QV_NAMED_KEYS && ruler->chosen[key];
    if (is_note || chosen || key == ruler->lit_key) {
        const double length = qv_key_is_black(key) ? BLACK_LENGTH : KEY_LENGTH;
        qv_pen_fill(pen,
                    chosen    ? qv_rgba(0x3FD0FF, 1)
                    : is_note ? qv_rgba(layer->colour, 1)
                              : qv_rgba(0x62A0EA, 0.85),
                    pen->width - length, top, length, bottom - top);
    }
}

/* A name stays in view as long as enough of its key does to hold it. */
static void name_key(const QvPen *pen, const QvEditor *editor, int key)
{
    const double top = y_of_key(editor, key + 0.5), bottom = y_of_key(editor, key - 0.5),
                 height = bottom - top;
    const bool named = step_of(key) == 0 ? height * 12 >= LABEL_PIXELS
                                         : height >= NAME_PIXELS * (qv_key_is_black(key) ? 3 : 1);
    if (named && fmin(bottom, pen->height) - fmax(top, 0) >= 0.7 * fmin(height, NAME_PIXELS))
        qv_pen_write(pen, qv_rgba(0x000000, 0.75), qv_pitch_name(key).text,
                     pen->width - KEY_LENGTH + 2, (fmax(top, 0) + fmin(bottom, pen->height)) / 2,
                     0);
}

static void draw(const QvPen *pen, void *data)
{
    Ruler *ruler = data;
    const QvEditor *editor = ruler->editor;
    const double left = pen->width - KEY_LENGTH;
    const bool dark = adw_style_manager_get_dark(adw_style_manager_get_default());
    const int lowest = (int)lround(key_at(editor, pen->height)),
              highest = (int)lround(key_at(editor, 0));
    ruler->lit_key = key_under_pointer(editor);
    ruler->drawn = editor->view.shown;
    qv_pen_fill(pen, qv_rgba(dark ? 0xC8C7CC : 0xFFFFFF, 1), left, 0, KEY_LENGTH, pen->height);
    qv_pen_fill(pen, qv_rgba(0x000000, 0.25), left, 0, 1, pen->height);
    for (int key = lowest; key <= highest; key++)
        draw_key(pen, ruler, key);
    for (int key = lowest; key <= highest; key++)
        name_key(pen, editor, key);

    const QvBounds *shown = &editor->view.shown;
    g_autoptr(GArray) ticks =
        qv_ticks_of_frequency(shown->low_octave, shown->high_octave, LABEL_PIXELS / pen->height);
    for (guint i = 0; i < ticks->len; i++) {
        const QvTick *tick = &g_array_index(ticks, QvTick, i);
        const double y = (1 - tick->position) * pen->height;
        qv_pen_fill(pen, qv_rgba_faded(pen->ink, 0.5), left - 4, y, 4, 1);
        qv_pen_write(pen, qv_rgba_faded(pen->ink, 0.8), tick->label.text, left - 6, y, 1);
    }
}

static void on_sound(void *data, unsigned changes G_GNUC_UNUSED)
{
    Ruler *ruler = data;
    qv_chosen_keys(ruler->editor, ruler->chosen);
}

static QvShapeSpec row_of(const Ruler *ruler)
{
    QvShapeSpec spec =
        qv_selection_box(ruler->editor, 0, ruler->press_y, 0, ruler->y, ruler->subtract);
    spec.rect.start_s = -QV_ENDLESS;
    spec.rect.end_s = QV_ENDLESS;
    return spec;
}

static void on_begin(Ruler *ruler, double x G_GNUC_UNUSED, double y, GtkEventController *drag)
{
    ruler->press_y = ruler->y = y;
    ruler->dragged = false;
    ruler->subtract = gtk_event_controller_get_current_event_state(drag) & GDK_ALT_MASK;
}

static void on_update(Ruler *ruler, double dx G_GNUC_UNUSED, double dy)
{
    ruler->y = ruler->press_y + dy;
    ruler->dragged = ruler->dragged || fabs(dy) >= QV_DRAG_PIXELS;
    const QvShapeSpec spec = row_of(ruler);
    qv_selection_preview(ruler->editor, ruler->dragged ? &spec : NULL);
}

static void on_end(Ruler *ruler, double dx, double dy)
{
    QvEditor *editor = ruler->editor;
    if (!editor->window)
        return;
    on_update(ruler, dx, dy);
    const QvShapeSpec spec = row_of(ruler);
    if (ruler->dragged)
        qv_selection_apply(editor, &spec, _("Select Band"));
}

static void on_click(Ruler *ruler, int count, double x G_GNUC_UNUSED, double y,
                     GtkEventController *click)
{
    QvEditor *editor = ruler->editor;
    if (!editor->window || ruler->dragged)
        return;
    const GdkModifierType state = gtk_event_controller_get_current_event_state(click);
    const int key = (int)lround(key_at(editor, y));
    qv_transport_sound_key(editor->transport, qv_pitch_hz(key, qv_editor_mix(editor)->tuning_hz));
    if (qv_editor_is_on_notes(editor))
        qv_choose_key(editor, key, count > 1,
                      state & GDK_ALT_MASK                          ? QV_CHOOSE_NOT
                      : state & (GDK_SHIFT_MASK | GDK_CONTROL_MASK) ? QV_CHOOSE_TOO
                                                                    : QV_CHOOSE_ONLY);
}

/* Panning and zooming in time leave it as it is. */
static void on_movement(void *area, unsigned changes G_GNUC_UNUSED)
{
    const Ruler *ruler = g_object_get_data(area, "ruler");
    const QvBounds *shown = &ruler->editor->view.shown;
    if (ruler->editor->source && (key_under_pointer(ruler->editor) != ruler->lit_key ||
                                  shown->low_octave != ruler->drawn.low_octave ||
                                  shown->high_octave != ruler->drawn.high_octave))
        gtk_widget_queue_draw(area);
}

void qv_pitch_ruler_attach(QvArea *area, QvEditor *editor)
{
    Ruler *ruler = qv_area_keep(area, "ruler", g_new0(Ruler, 1), g_free);
    ruler->editor = editor;
    qv_area_set_up(area, editor, QV_CHANGED_SOUND, draw, ruler);
    qv_editor_follow(editor, QV_CHANGED_SOUND, on_sound, ruler);
    GtkGesture *click = gtk_gesture_click_new();
    g_signal_connect_swapped(click, "released", G_CALLBACK(on_click), ruler);
    gtk_widget_add_controller(GTK_WIDGET(area), GTK_EVENT_CONTROLLER(click));
    qv_editor_follow(editor, QV_CHANGED_POINTER | QV_CHANGED_VIEW, on_movement, area);
    qv_navigation_attach(area, editor, QV_AXIS_FREQUENCY);
    qv_area_add_drag(area, GDK_BUTTON_PRIMARY, G_CALLBACK(on_begin), G_CALLBACK(on_update),
                     G_CALLBACK(on_end), ruler);
}
