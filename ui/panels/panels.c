#include "panels/panels.h"

void qv_widget_name(GtkWidget *widget, const char *name)
{
    gtk_accessible_update_property(GTK_ACCESSIBLE(widget), GTK_ACCESSIBLE_PROPERTY_LABEL, name, -1);
}

void qv_widgets_finish(GtkWidget *widget)
{
    const char *tooltip = gtk_widget_get_tooltip_text(widget);
    const char *text = GTK_IS_BUTTON(widget) ? gtk_button_get_label(GTK_BUTTON(widget)) : NULL;
    if (tooltip && (!text || g_utf8_strlen(text, -1) < 2)) {
        g_autofree char *name = g_strndup(tooltip, strcspn(tooltip, "(\n"));
        qv_widget_name(widget, g_strchomp(name));
    }
    if (GTK_IS_BUTTON(widget) || GTK_IS_RANGE(widget) || GTK_IS_CHECK_BUTTON(widget))
        gtk_widget_set_focus_on_click(widget, FALSE);
    for (GtkWidget *child = gtk_widget_get_first_child(widget); child;
         child = gtk_widget_get_next_sibling(child))
        qv_widgets_finish(child);
}

void qv_label_set(GtkLabel *label, const char *text)
{
    if (!g_str_equal(gtk_label_get_text(label), text))
        gtk_label_set_text(label, text);
}

void *qv_panel_new(QvEditor *editor, const char *key, size_t size)
{
    void *panel = g_malloc0(size);
    g_object_set_data_full(G_OBJECT(editor), key, panel, g_free);
    return panel;
}

void qv_widget_leave_on_enter(GtkEditable *editable, GtkWidget *canvas)
{
    g_signal_connect_object(gtk_editable_get_delegate(editable), "activate",
                            G_CALLBACK(gtk_widget_grab_focus), canvas,
                            G_CONNECT_SWAPPED | G_CONNECT_AFTER);
}

double qv_interval_field_value(const QvIntervalField *field)
{
    return qv_clamp(gtk_spin_button_get_value(field->semitones) +
                        gtk_spin_button_get_value(field->cents) / 100,
                    -QV_MAX_SEMITONES, QV_MAX_SEMITONES);
}

void qv_interval_field_show(const QvIntervalField *field, double semitones)
{
    if (fabs(qv_interval_field_value(field) - semitones) < 0.005)
        return;
    gtk_spin_button_set_value(field->semitones, round(semitones) + 0.0);
    gtk_spin_button_set_value(field->cents, round(100 * (semitones - round(semitones))) + 0.0);
}
