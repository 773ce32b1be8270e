/* The level of what is played, left and right, with a light that stays on once it has clipped. A
 * click puts the light out, and so does playing again. */
#include "model/transport.h"
#include "view/views.h"

#define RANGE_DB 48.0
#define LOUD_DB (-6.0)
#define MARGIN 8.0
#define BAR 4.0
#define LIGHT (2 * BAR + 2)

static double length_of(double db, double whole)
{
    return whole * qv_clamp(1 + db / RANGE_DB, 0, 1);
}

static void draw(const QvPen *pen, void *data)
{
    const QvTransport *transport = ((const QvEditor *)data)->transport;
    const double whole = pen->width - 2 * MARGIN - LIGHT - 2,
                 top = round((pen->height - LIGHT) / 2);
    const GdkRGBA unlit = qv_rgba_faded(pen->ink, 0.12);
    for (int side = 0; side < 2; side++) {
        const double y = top + side * (BAR + 2), loud = length_of(LOUD_DB, whole),
                     length = length_of(20 * log10(fmax(transport->level[side], 1e-9)), whole);
        qv_pen_fill(pen, unlit, MARGIN, y, whole, BAR);
        if (length > 0)
            qv_pen_fill(pen, qv_rgba(0x2EC27E, 1), MARGIN, y, fmin(length, loud), BAR);
        if (length > loud)
            qv_pen_fill(pen, qv_rgba(0xF5C211, 1), MARGIN + loud, y, length - loud, BAR);
    }
    qv_pen_fill(pen, transport->clipped ? qv_rgba(0xE01B24, 1) : unlit, MARGIN + whole + 2, top,
                LIGHT, LIGHT);
}

static void on_press(QvEditor *editor)
{
    qv_transport_forget_clipping(editor->transport);
}

void qv_meter_attach(QvArea *area, QvEditor *editor)
{
    qv_area_set_up(area, editor, QV_CHANGED_LEVEL, draw, editor);
    GtkGesture *click = gtk_gesture_click_new();
    g_signal_connect_swapped(click, "pressed", G_CALLBACK(on_press), editor);
    gtk_widget_add_controller(GTK_WIDGET(area), GTK_EVENT_CONTROLLER(click));
}
