#include "notes/exchange.h"

#include "document/listing.h"
#include "document/parts.h"
#include "files/dialogs.h"
#include "model/jobs.h"
#include "notes/finding.h"
#include "panels/panels.h"
#include "score/files.h"

#define USUAL_TEMPO_BPM 120.0

/* Counted, because it passes from a chooser to a job. */
typedef struct {
    char *path;
    QvNoteList *list;
    double tuning_hz; /* for reading */
    QvNotesFormat format;
    QvMidiOptions midi;
    GArray *beats_s;
    bool partial; /* not all notes had been found */
} Exchange;

static void clear_exchange(void *data)
{
    Exchange *exchange = data;
    g_free(exchange->path);
    g_clear_pointer(&exchange->list, qv_note_list_free);
    g_clear_pointer(&exchange->beats_s, g_array_unref);
}

static void release_exchange(void *exchange)
{
    g_rc_box_release_full(exchange, clear_exchange);
}

static bool write_notes(void *data, QvProgress *progress G_GNUC_UNUSED, GError **error)
{
    const Exchange *exchange = data;
    return qv_note_list_save(exchange->list, exchange->format, &exchange->midi, exchange->path,
                             error);
}

static void on_written(QvEditor *editor, void *data, const GError *error)
{
    const Exchange *exchange = data;
    const guint count = exchange->list->notes->len;
    g_autofree char *name = g_filename_display_basename(exchange->path);
    if (error)
        qv_dialog_error(editor, _("Cannot Export"), error);
    else
        qv_editor_say(editor,
                      g_dngettext(GETTEXT_PACKAGE, "Exported %u note to “%s”. %s",
                                  "Exported %u notes to “%s”. %s", count),
                      count, name,
                      exchange->partial ? _("Not all notes have been found yet.") : "");
}

static void write_to(QvEditor *editor, const char *path, void *data)
{
    static const QvJobKind KIND = {
        .lasting = true, .work = write_notes, .done = on_written, .free = release_exchange};
    ((Exchange *)data)->path = g_strdup(path);
    qv_job_start(editor, &KIND, g_rc_box_acquire(data));
}

static void on_answer(QvEditor *editor, const char *answer, void *form)
{
    static const char *const SUFFIXES[][3] = {{"mid", "midi"}, {"csv"}, {"txt"}};
    if (!g_str_equal(answer, "export"))
        return;
    const bool all = adw_combo_row_get_selected(qv_ui(form, "which")) == 0;
    Exchange *exchange = g_rc_box_new0(Exchange);
    exchange->list = qv_mix_list_notes(qv_editor_mix(editor), all ? NULL : editor->chosen, 1);
    exchange->partial = all && qv_editor_mix(editor)->notes.state == QV_NOTES_UNFINISHED;
    exchange->format = (QvNotesFormat)adw_combo_row_get_selected(qv_ui(form, "format"));
    exchange->beats_s = editor->beats_s ? g_array_ref(editor->beats_s) : NULL;
    gtk_spin_button_update(qv_ui(form, "bpm"));
    exchange->midi = (QvMidiOptions){exchange->beats_s,
                                     adw_combo_row_get_selected(qv_ui(form, "tempo")) == 0
                                         ? 0
                                         : gtk_spin_button_get_value(qv_ui(form, "bpm")),
                                     gtk_switch_get_active(qv_ui(form, "bends"))};
    if (exchange->list->notes->len == 0) {
        qv_editor_say(editor, _("These notes are all muted, and muted notes are left out."));
        release_exchange(exchange);
        return;
    }
    const char *const *suffixes = SUFFIXES[exchange->format];
    g_autofree char *stem = qv_editor_name(editor);
    g_autofree char *name = g_strdup_printf(_("%s (notes).%s"), stem, suffixes[0]);
    g_autofree char *kind = g_ascii_strup(suffixes[0], -1);
    qv_dialog_choose(editor,
                     &(QvChooser){.title = _("Export Notes"),
                                  .action = GTK_FILE_CHOOSER_ACTION_SAVE,
                                  .filter_name = kind,
                                  .suffixes = suffixes,
                                  .name = name},
                     write_to, exchange, release_exchange);
}

/* Only MIDI has a tempo and pitch bends. */
static void on_choice(GtkBuilder *form)
{
    const bool midi = adw_combo_row_get_selected(qv_ui(form, "format")) == QV_NOTES_MIDI;
    gtk_widget_set_sensitive(qv_ui(form, "tempo"), midi);
    gtk_widget_set_sensitive(qv_ui(form, "bends_row"), midi);
    gtk_widget_set_sensitive(qv_ui(form, "bpm_row"),
                             midi && adw_combo_row_get_selected(qv_ui(form, "tempo")) != 0);
}

void qv_exchange_export_notes(QvEditor *editor)
{
    GtkBuilder *form = gtk_builder_new_from_resource("/org/qanvas/Qanvas/export-notes.ui");
    const bool beats = editor->beats_s && editor->beats_s->len > 1;
    /* One note is more often left from a click than meant as a file of its own. */
    adw_combo_row_set_selected(qv_ui(form, "which"), editor->chosen->len > 1);
    gtk_widget_set_visible(qv_ui(form, "which"), qv_editor_has_chosen(editor));
    adw_combo_row_set_selected(qv_ui(form, "tempo"), !beats);
    gtk_widget_set_visible(qv_ui(form, "tempo"), beats);
    gtk_spin_button_set_range(qv_ui(form, "bpm"), QV_MIN_TEMPO_BPM, QV_MAX_TEMPO_BPM);
    gtk_spin_button_set_value(
        qv_ui(form, "bpm"),
        beats ? round(ldexp(editor->rhythm->tempo_bpm, editor->beat_doublings)) : USUAL_TEMPO_BPM);
    g_settings_bind(editor->preferences, "notes-format", qv_ui(form, "format"), "selected",
                    G_SETTINGS_BIND_DEFAULT);
    g_settings_bind(editor->preferences, "pitch-bends", qv_ui(form, "bends"), "active",
                    G_SETTINGS_BIND_DEFAULT);
    for (int i = 0; i < 2; i++)
        g_signal_connect_object(qv_ui(form, i ? "tempo" : "format"), "notify::selected",
                                G_CALLBACK(on_choice), form, G_CONNECT_SWAPPED);
    on_choice(form);
    const QvAnswer answers[] = {{"export", _("_Export…"), ADW_RESPONSE_SUGGESTED}, {0}};
    adw_message_dialog_set_extra_child(
        qv_dialog_ask(editor, _("Export Notes"), NULL, answers, on_answer, form, g_object_unref),
        qv_ui(form, "form"));
}

static bool read_notes(void *data, QvProgress *progress G_GNUC_UNUSED, GError **error)
{
    Exchange *exchange = data;
    exchange->list = qv_note_list_load(exchange->path, exchange->tuning_hz, error);
    return exchange->list != NULL;
}

static void on_read(QvEditor *editor, void *data, const GError *error)
{
    const QvNoteList *list = ((Exchange *)data)->list;
    if (error) {
        qv_dialog_error(editor, _("Cannot Import the Notes"), error);
        return;
    }
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    const int count = (int)list->notes->len, layers = qv_mix_import_parts(draft, list);
    bool beyond = false;
    for (int i = 0; i < count; i++)
        beyond = beyond || qv_note_list_at(list, i)->note.start_s >= editor->view.limits.end_s;
    qv_finding_stop(editor);
    qv_editor_commit(editor, draft, layers > 0 ? draft->layers[0].id : editor->layer_id,
                     _("Import Notes"), NULL);
    g_settings_set_boolean(editor->preferences, "show-notes", TRUE);
    qv_editor_say(editor,
                  g_dngettext(GETTEXT_PACKAGE, "Imported %d note. %s%s%s",
                              "Imported %d notes. %s%s%s", count),
                  count, layers > 0 ? _("Each part is a layer. ") : "",
                  beyond ? _("Some lie past the end of the recording. ") : "",
                  list->warning ? list->warning : "");
}

static void read_from(QvEditor *editor, const char *path, void *data G_GNUC_UNUSED)
{
    static const QvJobKind KIND = {
        .title = N_("Importing"), .work = read_notes, .done = on_read, .free = release_exchange};
    Exchange *exchange = g_rc_box_new0(Exchange);
    exchange->path = g_strdup(path);
    exchange->tuning_hz = qv_editor_mix(editor)->tuning_hz;
    qv_job_start(editor, &KIND, exchange);
}

void qv_exchange_import_notes(QvEditor *editor)
{
    static const char *const SUFFIXES[] = {"mid", "midi", "smf", "kar", "csv", "tsv", "txt", NULL};
    qv_dialog_choose(editor,
                     &(QvChooser){.title = _("Import Notes"),
                                  .action = GTK_FILE_CHOOSER_ACTION_OPEN,
                                  .filter_name = _("MIDI Files and CSV Tables"),
                                  .suffixes = SUFFIXES},
                     read_from, NULL, NULL);
}
