/* The controls for the selected notes: those that edit their sound, or with the transcribing tool
 * those that correct them. They show the values of the first note. */
#include "model/transport.h"
#include "notes/choose.h"
#include "notes/treat.h"
#include "panels/panels.h"

typedef struct {
    const char *id;
    QvTreat what;
    double unit; /* of the treatment, for 1 on the control */
} Field;

static const Field FIELDS[] = {{"note_gain", QV_TREAT_GAIN, 1},
                               {"note_drift", QV_TREAT_DRIFT, 0.01},
                               {"note_vibrato", QV_TREAT_VIBRATO, 0.01},
                               {"note_formants", QV_TREAT_FORMANTS, 1}};

typedef struct {
    QvEditor *editor;
    GtkWidget *sound, *corrections;
    QvIntervalField interval;
    GtkSpinButton *spins[G_N_ELEMENTS(FIELDS)];
    GtkToggleButton *mute;
    GtkCheckButton *keep_formants;
    QvTreatment shown; /* its line is not to be used */
    bool updating;
} Form;

static void on_interval(Form *form)
{
    QvEditor *editor = form->editor;
    if (form->updating)
        return;
    qv_treat_notes(editor, NULL, QV_TREAT_SEMITONES,
                   qv_interval_field_value(&form->interval) - form->shown.semitones,
                   &form->interval);
    qv_chosen_audition(editor, editor->transport->position_s, false);
}

static void on_spin(Form *form, GtkSpinButton *spin)
{
    for (size_t i = 0; !form->updating && i < G_N_ELEMENTS(FIELDS); i++) {
        if (spin != form->spins[i])
            continue;
        const double from = FIELDS[i].what == QV_TREAT_GAIN ? form->shown.gain_db : 0;
        qv_treat_notes(form->editor, NULL, FIELDS[i].what,
                       gtk_spin_button_get_value(spin) * FIELDS[i].unit - from, spin);
        qv_chosen_audition(form->editor, form->editor->transport->position_s, false);
    }
}

static void on_toggled(Form *form, void *button)
{
    if (form->updating)
        return;
    if (button == form->mute)
        qv_treat_notes(form->editor, NULL, QV_TREAT_MUTE, gtk_toggle_button_get_active(button),
                       NULL);
    else
        qv_treat_notes(form->editor, NULL, QV_TREAT_KEEP_FORMANTS,
                       gtk_check_button_get_active(button), NULL);
}

static void update(void *data, unsigned changes G_GNUC_UNUSED)
{
    Form *form = data;
    const QvEditor *editor = form->editor;
    if (qv_panel_waits(editor))
        return;
    QvMixNote first;
    const bool any =
        editor->source && qv_editor_has_chosen(editor) &&
        qv_mix_note(qv_editor_mix(editor), g_array_index(editor->chosen, int, 0), &first);
    const bool transcribing = qv_editor_tool(editor) == QV_USE_TRANSCRIBE;
    gtk_widget_set_visible(form->sound, any && !transcribing);
    gtk_widget_set_visible(form->corrections, any && transcribing);
    if (!any)
        return;
    form->updating = true;
    form->shown = *first.treatment;
    qv_interval_field_show(&form->interval, form->shown.semitones);
    for (size_t i = 0; i < G_N_ELEMENTS(FIELDS); i++)
        gtk_spin_button_set_value(form->spins[i],
                                  qv_treat_value(&form->shown, FIELDS[i].what) / FIELDS[i].unit);
    gtk_toggle_button_set_active(form->mute, qv_chosen_are_muted(editor));
    gtk_check_button_set_active(form->keep_formants, form->shown.keep_formants);
    form->updating = false;
}

static GtkSpinButton *connect_spin(Form *form, GtkBuilder *ui, const char *id, GCallback callback)
{
    g_signal_connect_swapped(qv_ui(ui, id), "value-changed", callback, form);
    qv_widget_leave_on_enter(qv_ui(ui, id), qv_ui(ui, "canvas"));
    return qv_ui(ui, id);
}

void qv_note_form_attach(QvEditor *editor, GtkBuilder *ui)
{
    Form *form = qv_panel_new(editor, "note-form", sizeof *form);
    form->editor = editor;
    form->sound = qv_ui(ui, "note_form");
    form->corrections = qv_ui(ui, "note_corrections");
    form->interval =
        (QvIntervalField){connect_spin(form, ui, "note_semitones", G_CALLBACK(on_interval)),
                          connect_spin(form, ui, "note_cents", G_CALLBACK(on_interval))};
    for (size_t i = 0; i < G_N_ELEMENTS(FIELDS); i++)
        form->spins[i] = connect_spin(form, ui, FIELDS[i].id, G_CALLBACK(on_spin));
    form->mute = qv_ui(ui, "note_mute");
    form->keep_formants = qv_ui(ui, "note_keep_formants");
    g_signal_connect_swapped(form->mute, "toggled", G_CALLBACK(on_toggled), form);
    g_signal_connect_swapped(form->keep_formants, "toggled", G_CALLBACK(on_toggled), form);
    qv_editor_follow(editor, QV_CHANGED_MIX | QV_CHANGED_NOTES | QV_CHANGED_PREFERENCES, update,
                     form);
}
