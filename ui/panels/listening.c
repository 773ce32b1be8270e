/* The speed of playing, and the blend of the synthesiser with the recording. */
#include "model/transport.h"
#include "panels/panels.h"

typedef struct {
    QvEditor *editor;
    GtkMenuButton *button;
    GtkAdjustment *speed; /* in percent */
    GtkWidget *blend;
} Listening;

static void update(void *data, unsigned changes G_GNUC_UNUSED)
{
    const Listening *listening = data;
    const double percent = 100 * listening->editor->transport->speed;
    g_autofree char *label = g_strdup_printf(_("%.0f%%"), percent);
    GtkWidget *button = GTK_WIDGET(listening->button);
    qv_label_set(GTK_LABEL(gtk_menu_button_get_child(listening->button)), label);
    (percent == 100 ? gtk_widget_remove_css_class : gtk_widget_add_css_class)(button, "unusual");
    gtk_adjustment_set_value(listening->speed, round(percent));
    gtk_widget_set_visible(listening->blend, listening->editor->listen == QV_LISTEN_SYNTH);
}

static void on_speed(const Listening *listening)
{
    const double speed = round(gtk_adjustment_get_value(listening->speed)) / 100;
    if (listening->editor->source && speed != listening->editor->transport->speed)
        qv_transport_set_speed(listening->editor->transport, speed);
}

void qv_listening_attach(QvEditor *editor, GtkBuilder *ui)
{
    Listening *listening = qv_panel_new(editor, "listening", sizeof *listening);
    *listening =
        (Listening){editor, qv_ui(ui, "speed"), qv_ui(ui, "speed_percent"), qv_ui(ui, "blend_box")};
    g_signal_connect_swapped(listening->speed, "value-changed", G_CALLBACK(on_speed), listening);
    g_settings_bind(editor->preferences, "blend", gtk_range_get_adjustment(qv_ui(ui, "blend")),
                    "value", G_SETTINGS_BIND_DEFAULT | G_SETTINGS_BIND_NO_SENSITIVITY);
    qv_editor_follow(editor, QV_CHANGED_TRANSPORT | QV_CHANGED_SOUND, update, listening);
}
