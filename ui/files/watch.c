#include "files/dialogs.h"
#include "files/files.h"
#include "model/jobs.h"

typedef struct {
    QvEditor *editor;
    GFileMonitor *monitor;
    bool told_changed, told_gone;
} Watch;

typedef struct {
    QvSource *source;
    QvWaveform *waveform;
    QvRhythm *rhythm;
} Study;

static Study *new_study(const QvEditor *editor)
{
    Study *study = g_new0(Study, 1);
    study->source = qv_source_ref(editor->source);
    return study;
}

static void free_study(void *data)
{
    Study *study = data;
    qv_source_unref(study->source);
    g_free(study->waveform);
    g_clear_pointer(&study->rhythm, qv_rhythm_free);
    g_free(study);
}

static void pass_on_warnings(QvEditor *editor)
{
    g_autoptr(GString) all = g_string_new(NULL);
    for (char *warning = NULL; (warning = qv_source_take_warning(editor->source)); g_free(warning))
        g_string_append_printf(all, "%s%s.", all->len > 0 ? " " : "", warning);
    if (all->len > 0)
        qv_editor_say(editor, "%s", all->str);
}

static bool find_rhythm(void *data, QvProgress *progress, GError **error)
{
    Study *study = data;
    /* Taken now, the fingerprint is that of the file as it was opened, and saving need not wait. */
    qv_source_fingerprint(study->source);
    study->rhythm =
        qv_rhythm_find(qv_source_signal(study->source), QV_BEATS_TRACKED, progress, error);
    return study->rhythm != NULL;
}

static void on_rhythm(QvEditor *editor, void *data, const GError *error)
{
    if (!error)
        qv_editor_set_rhythm(editor, g_steal_pointer(&((Study *)data)->rhythm));
}

static bool measure(void *data, QvProgress *progress, GError **error)
{
    Study *study = data;
    study->waveform = qv_waveform_measure(qv_source_signal(study->source), progress, error);
    return study->waveform != NULL;
}

static void on_measured(QvEditor *editor, void *data, const GError *error G_GNUC_UNUSED)
{
    static const QvJobKind RHYTHM = {
        .unhurried = true, .work = find_rhythm, .done = on_rhythm, .free = free_study};
    editor->waveform = g_steal_pointer(&((Study *)data)->waveform);
    qv_editor_changed(editor, QV_CHANGED_WAVEFORM);
    pass_on_warnings(editor);
    qv_job_start(editor, &RHYTHM, new_study(editor));
}

static void on_reload_answer(QvEditor *editor, const char *answer, void *data G_GNUC_UNUSED)
{
    if (g_str_equal(answer, "reload"))
        qv_open_again(editor);
}

static void check_file(Watch *watch)
{
    QvEditor *editor = watch->editor;
    g_autoptr(GError) error = NULL;
    if (!editor->window || watch->told_changed)
        return;
    if (!qv_signal_check(qv_editor_signal(editor), &error)) {
        g_autofree char *body = g_strdup_printf(
            _("%s. It stays silent until you reload it. Your edits are kept."), error->message);
        const QvAnswer answers[] = {{"reload", _("_Reload"), ADW_RESPONSE_SUGGESTED}, {0}};
        watch->told_changed = true;
        qv_dialog_ask(editor, _("Recording Has Changed"), body, answers, on_reload_answer, NULL,
                      NULL);
    } else if (!watch->told_gone && !qv_source_is_in_place(editor->source)) {
        watch->told_gone = true;
        qv_editor_say(editor, _("The recording was moved, replaced or deleted on disk. This window "
                                "still has it as it was opened."));
    }
}

/* A file on a network share can change with no event, so playing checks it too. */
static void on_change(void *data, unsigned changes)
{
    static const QvJobKind WAVEFORM = {
        .unhurried = true, .work = measure, .done = on_measured, .free = free_study};
    Watch *watch = data;
    QvEditor *editor = watch->editor;
    if (!(changes & QV_CHANGED_SOURCE)) {
        check_file(watch);
        return;
    }
    g_autoptr(GFile) file = g_file_new_for_path(qv_source_path(editor->source));
    if (watch->monitor)
        g_file_monitor_cancel(watch->monitor);
    g_clear_object(&watch->monitor);
    *watch = (Watch){editor, g_file_monitor_file(file, G_FILE_MONITOR_NONE, NULL, NULL), false,
                     !qv_source_is_in_place(editor->source)};
    if (watch->monitor)
        g_signal_connect_swapped(watch->monitor, "changed", G_CALLBACK(check_file), watch);
    qv_job_start(editor, &WAVEFORM, new_study(editor));
}

static void free_watch(void *data)
{
    Watch *watch = data;
    if (watch->monitor)
        g_file_monitor_cancel(watch->monitor);
    g_clear_object(&watch->monitor);
    g_free(watch);
}

void qv_watch_attach(QvEditor *editor)
{
    Watch *watch = g_new0(Watch, 1);
    watch->editor = editor;
    g_object_set_data_full(G_OBJECT(editor), "watch", watch, free_watch);
    qv_editor_follow(editor, QV_CHANGED_SOURCE | QV_CHANGED_TRANSPORT, on_change, watch);
}
