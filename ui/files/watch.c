#include "files/dialogs.h"
#include "files/files.h"

typedef struct {
    QvEditor *editor;
    GFileMonitor *monitor;
    bool told_changed, told_gone;
} Watch;

static void on_reload_answer(QvEditor *editor, const char *answer, void *data G_GNUC_UNUSED)
{
    if (!g_str_equal(answer, "cancel"))
        qv_open_again(editor, g_str_equal(answer, "reload"));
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
        const QvAnswer answers[] = {
            {"keep", _("Reload and _Keep the Old Notes"), ADW_RESPONSE_DEFAULT},
            {"reload", _("_Reload"), ADW_RESPONSE_SUGGESTED},
            {0}};
        const bool imported = qv_editor_mix(editor)->notes.state == QV_NOTES_IMPORTED;
        watch->told_changed = true;
        qv_dialog_ask(editor, _("Recording Has Changed"), body, answers + imported,
                      on_reload_answer, NULL, NULL);
    } else if (!watch->told_gone && !qv_source_is_in_place(editor->source)) {
        watch->told_gone = true;
        qv_editor_say(editor, _("The recording was moved, replaced or deleted on disk. This window "
                                "still has it as it was opened."));
    }
}

/* A file on a network share can change with no event, so playing checks it too. */
static void on_change(void *data, unsigned changes)
{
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
