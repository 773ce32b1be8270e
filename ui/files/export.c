/* Exporting sound: what and how, then where, then the job, which stops to ask before the files
 * are put in place if they have clipped or would replace a damaged recording. */
#include "base/text.h"
#include "files/dialogs.h"
#include "files/files.h"
#include "io/atomic-file.h"
#include "model/jobs.h"
#include "model/transport.h"
#include "project/batch.h"

typedef enum {
    WHAT_RESULT,
    WHAT_NOTES, /* these two are listed only while notes are selected */
    WHAT_WITHOUT_NOTES,
    WHAT_LAYER,
    WHAT_REST,
    WHAT_STEMS,
} What;

/* The first six are in the order of the dialog's list. */
static const char *const EXTENSIONS[] = {"wav", "flac", "aiff", "ogg",  "mp3", "opus", "aif",
                                         "oga", "caf",  "w64",  "rf64", "au",  NULL};
static const int ENCODINGS[] = {QV_ENCODING_AUTO, QV_ENCODING_PCM16, QV_ENCODING_PCM24,
                                QV_ENCODING_FLOAT};
static const int BITRATES_KBPS[] = {0, 64, 96, 128, 160, 192, 256, 320};
enum {
    FORMAT_FLAC = 1,
    FIRST_LOSSY_FORMAT = 3
};

/* Floats that peak below this are not worth a word. */
#define AUDIBLE_OVER_DB 0.3

/* Counted, because it passes from the dialog to a chooser to one job or more. */
typedef struct {
    GtkBuilder *form;
    What what;
    GArray *chosen;
    const char *extension;
    QvBatch *batch;
    bool may_clip, may_replace_damaged, written;
    bool clipped, endangers; /* why the job has stopped short of the commit */
} Export;

static void clear_export(void *data)
{
    Export *export = data;
    g_object_unref(export->form);
    g_array_unref(export->chosen);
    qv_batch_free(export->batch);
}

static void release_export(void *export)
{
    g_rc_box_release_full(export, clear_export);
}

static guint choice_of(GtkBuilder *form, const char *id)
{
    return adw_combo_row_get_selected(ADW_COMBO_ROW(gtk_builder_get_object(form, id)));
}

static bool write_files(void *data, QvProgress *progress, GError **error)
{
    Export *export = data;
    if (!export->written && !qv_batch_write(export->batch, progress, error))
        return false;
    export->written = true;
    export->clipped = !export->may_clip && qv_batch_report(export->batch).clipped > 0;
    export->endangers =
        !export->may_replace_damaged && !qv_batch_check_replace(export->batch, NULL);
    return export->clipped || export->endangers ||
           (qv_progress_report(progress, 1, error) && qv_batch_commit(export->batch, error));
}

static void start(QvEditor *editor, Export *export);

static void on_replace_answer(QvEditor *editor, const char *answer, void *data)
{
    Export *export = data;
    export->may_replace_damaged = export->endangers;
    if (g_str_equal(answer, "replace"))
        start(editor, export);
}

static void ask_about_replacing(QvEditor *editor, Export *export)
{
    const QvAnswer answers[] = {{"replace", _("_Replace"), ADW_RESPONSE_DESTRUCTIVE}, {0}};
    export->endangers = !qv_batch_check_replace(export->batch, NULL);
    qv_dialog_ask(
        editor,
        export->endangers ? _("Replace the Damaged Recording?") : _("Replace the Open Recording?"),
        export->endangers
            ? _("It was read with a warning, so it may hold sound that another program can still "
                "recover. That would be lost. Exporting under a new name is safe.")
            : _("The original will be gone once this window closes, and projects made on it "
                "will no longer fit."),
        answers, on_replace_answer, g_rc_box_acquire(export), release_export);
}

static void on_clip_answer(QvEditor *editor, const char *answer, void *data)
{
    Export *export = data;
    QvExportOptions *options = &export->batch->options;
    if (g_str_equal(answer, "cancel"))
        return;
    options->no_clip = g_str_equal(answer, "lower");
    if (g_str_equal(answer, "float"))
        options->encoding = QV_ENCODING_FLOAT;
    export->may_clip = true;
    export->written = g_str_equal(answer, "clip");
    start(editor, export);
}

static void ask_about_clipping(QvEditor *editor, Export *export)
{
    const QvBatch *batch = export->batch;
    const QvExportReport report = qv_batch_report(batch);
    QvContainer container;
    const bool can_float =
        qv_container_choose(&container, batch->paths->pdata[0], qv_source_signal(batch->source),
                            NULL, QV_ENCODING_FLOAT, NULL);
    g_autofree char *body = g_strdup_printf(
        _("The peak is %+.1f dB, so %.0f samples would be clipped.%s"), 20 * log10(report.peak),
        (double)report.clipped, can_float ? "" : _(" A WAV file can keep them as floats."));
    const QvAnswer answers[] = {{"float", _("Write _Float"), ADW_RESPONSE_DEFAULT},
                                {"clip", _("Clip _Anyway"), ADW_RESPONSE_DEFAULT},
                                {"lower", _("_Lower the Level"), ADW_RESPONSE_SUGGESTED},
                                {0}};
    qv_dialog_ask(editor, _("Too Loud for This Format"), body, answers + !can_float, on_clip_answer,
                  g_rc_box_acquire(export), release_export);
}

static void tell_of_success(QvEditor *editor, const QvBatch *batch)
{
    g_autofree char *name =
        g_filename_display_basename(batch->folder ? batch->folder : batch->paths->pdata[0]);
    g_autoptr(GString) text = g_string_new(NULL);
    const QvExportReport report = qv_batch_report(batch);
    g_string_printf(text, batch->folder ? _("Exported the stems to “%s”") : _("Exported “%s”"),
                    name);
    if (report.gain_db < 0)
        g_string_append_printf(text, _(", lowered by %.1f dB"), fmax(-report.gain_db, 0.1));
    if (report.rate != qv_source_signal(batch->source)->rate)
        g_string_append_printf(text, _(", resampled to %d Hz"), report.rate);
    if (report.clipped == 0 && report.peak > qv_db_to_gain(AUDIBLE_OVER_DB))
        g_string_append_printf(text, _(". Its floats peak at %+.1f dB, which players will clip."),
                               20 * log10(report.peak));
    qv_editor_say(editor, "%s", text->str);
    g_autofree char *warnings = qv_batch_warnings(batch);
    if (warnings)
        qv_dialog_report(editor, _("Not Everything Was Kept"), text->str, warnings);
}

static void on_written(QvEditor *editor, void *data, const GError *error)
{
    Export *export = data;
    if (error)
        qv_dialog_error(editor, _("Cannot Export"), error);
    else if (export->clipped)
        ask_about_clipping(editor, export);
    else if (export->endangers)
        ask_about_replacing(editor, export);
    else
        tell_of_success(editor, export->batch);
}

static void start(QvEditor *editor, Export *export)
{
    static const QvJobKind KIND = {.title = N_("Exporting"),
                                   .lasting = true,
                                   .work = write_files,
                                   .done = on_written,
                                   .free = release_export};
    qv_job_start(editor, &KIND, g_rc_box_acquire(export));
}

/* Stems go in a new folder, so that they can replace nothing. */
static char *stems_folder(const QvEditor *editor, const char *parent)
{
    g_autofree char *name = qv_editor_name(editor);
    g_autofree char *stem = g_strdup_printf(_("%s stems"), name);
    char *path = g_build_filename(parent, stem, NULL);
    for (int number = 2; g_file_test(path, G_FILE_TEST_EXISTS); number++) {
        g_free(path);
        path = g_strdup_printf("%s/%s %d", parent, stem, number);
    }
    return path;
}

/* The name that was typed may be of another format than the form had. */
static void set_options(QvExportOptions *options, GtkBuilder *form, GSettings *preferences,
                        bool lossy)
{
    if (choice_of(form, "format") >= FIRST_LOSSY_FORMAT)
        options->bitrate_kbps = BITRATES_KBPS[choice_of(form, "bitrate")];
    else if (!lossy)
        options->encoding = ENCODINGS[choice_of(form, "encoding")];
    options->dither = g_settings_get_boolean(preferences, "dither");
    options->no_clip = g_settings_get_boolean(preferences, "no-clip");
}

static void on_chosen(QvEditor *editor, const char *path, void *data)
{
    Export *export = data;
    QvBatch *batch = export->batch = qv_batch_new(editor->source, qv_editor_mix(editor));
    const QvPart parts[] = {QV_RESULT, QV_NOTES(export->chosen), QV_WITHOUT_NOTES(export->chosen),
                            QV_LAYER(editor->layer_id), QV_LAYER(QV_REST_ID)};
    if (gtk_switch_get_active(GTK_SWITCH(gtk_builder_get_object(export->form, "at_speed"))))
        batch->speed = editor->transport->speed;
    if (gtk_switch_get_active(GTK_SWITCH(gtk_builder_get_object(export->form, "only_loop")))) {
        batch->start = llround(editor->transport->loop_start_s * qv_editor_signal(editor)->rate);
        batch->end = llround(editor->transport->loop_end_s * qv_editor_signal(editor)->rate);
    }
    batch->onsets_s = editor->rhythm ? g_array_ref(editor->rhythm->onsets_s) : NULL;
    set_options(&batch->options, export->form, editor->preferences,
                export->what != WHAT_STEMS && qv_container_is_lossy(path));
    g_autofree char *folder = export->what == WHAT_STEMS ? stems_folder(editor, path) : NULL;
    g_object_set_data_full(G_OBJECT(editor), "last-export", g_strdup(folder ? folder : path),
                           g_free);
    if (folder)
        qv_batch_add_stems(batch, folder, export->extension);
    else
        qv_batch_add(batch, parts[export->what], path);
    if (!folder && (qv_same_file(path, qv_source_path(editor->source)) ||
                    !qv_batch_check_replace(batch, NULL)))
        ask_about_replacing(editor, export);
    else
        start(editor, export);
}

static void on_form_answer(QvEditor *editor, const char *answer, void *data)
{
    Export *export = data;
    if (!g_str_equal(answer, "export"))
        return;
    const guint place = choice_of(export->form, "what");
    export->what =
        (What)(place > 0 && export->chosen->len == 0 ? place + WHAT_WITHOUT_NOTES : place);
    export->extension = EXTENSIONS[choice_of(export->form, "format")];
    g_settings_set_int(editor->preferences, "export-bitrate",
                       BITRATES_KBPS[choice_of(export->form, "bitrate")]);
    g_autofree char *stem = qv_editor_name(editor);
    const char *const contents[] = {_("edited"),
                                    _("selection"),
                                    _("without selection"),
                                    qv_editor_layer(editor)->name,
                                    _("rest"),
                                    ""};
    g_autofree char *layer = qv_text_file_name(contents[export->what]);
    g_autofree char *name = g_strdup_printf("%s (%s).%s", stem, layer, export->extension);
    const QvChooser file = {_("Export Sound"),
                            GTK_FILE_CHOOSER_ACTION_SAVE,
                            _("Recordings"),
                            EXTENSIONS,
                            name,
                            g_object_get_data(G_OBJECT(editor), "last-export")};
    const QvChooser folder = {.title = _("Export Stems to a New Folder In"),
                              .action = GTK_FILE_CHOOSER_ACTION_SELECT_FOLDER};
    qv_dialog_choose(editor, export->what == WHAT_STEMS ? &folder : &file, on_chosen,
                     g_rc_box_acquire(export), release_export);
}

/* Lossy formats have a bit rate in place of an encoding, and FLAC has no floats. */
static void on_format(GtkBuilder *form)
{
    const guint format = choice_of(form, "format");
    GObject *encoding = gtk_builder_get_object(form, "encoding");
    gtk_widget_set_visible(GTK_WIDGET(encoding), format < FIRST_LOSSY_FORMAT);
    gtk_widget_set_visible(GTK_WIDGET(gtk_builder_get_object(form, "bitrate")),
                           format >= FIRST_LOSSY_FORMAT);
    gtk_widget_set_sensitive(GTK_WIDGET(gtk_builder_get_object(form, "dither_row")),
                             format < FIRST_LOSSY_FORMAT);
    if (format == FORMAT_FLAC && ENCODINGS[choice_of(form, "encoding")] == QV_ENCODING_FLOAT)
        adw_combo_row_set_selected(ADW_COMBO_ROW(encoding), choice_of(form, "encoding") - 1);
}

static void list_bitrates(AdwComboRow *row, int chosen_kbps)
{
    g_autoptr(GtkStringList) names = gtk_string_list_new((const char *[]){_("Automatic"), NULL});
    guint selected = 0;
    for (guint i = 1; i < G_N_ELEMENTS(BITRATES_KBPS); i++) {
        gtk_string_list_take(names, g_strdup_printf(_("%d kbit/s"), BITRATES_KBPS[i]));
        selected = BITRATES_KBPS[i] <= chosen_kbps ? i : selected;
    }
    adw_combo_row_set_model(row, G_LIST_MODEL(names));
    adw_combo_row_set_selected(row, selected);
}

/* With notes selected or not, they or the layer come second in the list, and the remainder third.
 */
static void offer_what_is_heard(const QvEditor *editor, GtkBuilder *form)
{
    AdwComboRow *what = ADW_COMBO_ROW(gtk_builder_get_object(form, "what"));
    if (!qv_editor_has_chosen(editor))
        gtk_string_list_splice(GTK_STRING_LIST(adw_combo_row_get_model(what)), WHAT_NOTES, 2, NULL);
    adw_combo_row_set_selected(what, editor->listen == QV_LISTEN_LAYER  ? 1
                                     : editor->listen == QV_LISTEN_REST ? 2
                                                                        : 0);
    g_object_set(gtk_builder_get_object(form, "loop_row"), "visible",
                 qv_transport_has_range(editor->transport), NULL);
    const double speed = editor->transport->speed;
    g_autofree char *title = g_strdup_printf(_("At %.0f%% _Speed"), 100 * speed);
    g_object_set(gtk_builder_get_object(form, "speed_row"), "title", title, "visible", speed != 1,
                 NULL);
}

void qv_export_ask(QvEditor *editor)
{
    Export *export = g_rc_box_new0(Export);
    GtkBuilder *form = export->form = gtk_builder_new_from_resource("/org/qanvas/Qanvas/export.ui");
    GObject *format = gtk_builder_get_object(form, "format");
    export->chosen = g_array_ref(editor->chosen);
    offer_what_is_heard(editor, form);
    g_settings_bind(editor->preferences, "export-format", format, "selected",
                    G_SETTINGS_BIND_DEFAULT);
    g_settings_bind(editor->preferences, "dither", gtk_builder_get_object(form, "dither"), "active",
                    G_SETTINGS_BIND_DEFAULT);
    g_settings_bind(editor->preferences, "no-clip", gtk_builder_get_object(form, "no_clip"),
                    "active", G_SETTINGS_BIND_DEFAULT);
    list_bitrates(ADW_COMBO_ROW(gtk_builder_get_object(form, "bitrate")),
                  g_settings_get_int(editor->preferences, "export-bitrate"));
    g_signal_connect_object(format, "notify::selected", G_CALLBACK(on_format), form,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(gtk_builder_get_object(form, "encoding"), "notify::selected",
                            G_CALLBACK(on_format), form, G_CONNECT_SWAPPED);
    on_format(form);

    const QvAnswer answers[] = {{"export", _("_Export…"), ADW_RESPONSE_SUGGESTED}, {0}};
    AdwMessageDialog *dialog =
        qv_dialog_ask(editor, _("Export"), NULL, answers, on_form_answer, export, release_export);
    adw_message_dialog_set_extra_child(dialog, GTK_WIDGET(gtk_builder_get_object(form, "form")));
}
