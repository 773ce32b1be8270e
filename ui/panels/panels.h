/* The window's controls. Each attaches to its widgets in the .ui files and lasts as long as the
 * editor. */
#pragma once

#include "model/editor.h"

void qv_note_summary_attach(QvEditor *editor, GtkBuilder *ui);
void qv_note_form_attach(QvEditor *editor, GtkBuilder *ui);
void qv_listening_attach(QvEditor *editor, GtkBuilder *ui);
void qv_layer_list_attach(QvEditor *editor, GtkBuilder *ui);
void qv_layer_form_attach(QvEditor *editor, GtkBuilder *ui);
void qv_focus_attach(QvEditor *editor, GtkBuilder *ui);
void qv_toolbar_attach(QvEditor *editor, GtkBuilder *ui);
void qv_progress_attach(QvEditor *editor, GtkBuilder *ui);
void qv_status_attach(QvEditor *editor, GtkBuilder *ui);

void qv_transform_dialog_show(QvEditor *editor);
void qv_preferences_show(QvEditor *editor);

/* Gives the mix these settings, if they suit the recording. */
bool qv_transform_apply(QvEditor *editor, const QvSettings *settings, GError **error);

/* Names every control under `widget` for screen readers by its tooltip, where it shows no text,
 * and keeps clicks from taking the keyboard away from the picture. */
void qv_widgets_finish(GtkWidget *widget);
void qv_widget_name(GtkWidget *widget, const char *name);

/* Sets a label only if that changes it, which spares a layout. */
void qv_label_set(GtkLabel *label, const char *text);

/* Enter in the entry or spin button gives the keyboard back to the picture. */
void qv_widget_leave_on_enter(GtkEditable *editable, GtkWidget *canvas);

/* An interval as two spin buttons. */
typedef struct {
    GtkSpinButton *semitones, *cents;
} QvIntervalField;

double qv_interval_field_value(const QvIntervalField *field);

/* What was typed, such as 0 semitones and 70 cents, stays as it is if it gives this value. */
void qv_interval_field_show(const QvIntervalField *field, double semitones);

/* Drawing the sidebar anew takes most of a frame, so it waits for the end of a drag, which comes
 * with QV_CHANGED_NOTES. */
static inline bool qv_panel_waits(const QvEditor *editor)
{
    return editor->pointer.pressed && editor->gesture;
}

/* A zeroed struct that lasts as long as the editor. */
void *qv_panel_new(QvEditor *editor, const char *key, size_t size);

static inline void *qv_ui(GtkBuilder *ui, const char *id)
{
    void *object = gtk_builder_get_object(ui, id);
    g_assert(object);
    return object;
}
