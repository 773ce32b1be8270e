#include "files/files.h"
#include "model/jobs.h"

/* With the time that writing takes, the copy is at most 5 s old. */
#define DELAY_MS 1500

typedef struct {
    QvEditor *editor;
    guint timer;
    bool complained;
} Autosave;

typedef struct {
    QvRecovery *recovery;
    int ticket;
    QvSource *source;
    QvMix *mix;
    char *origin;
} Copy;

static Copy *new_copy(const QvEditor *editor)
{
    const Copy copy = {qv_recovery_ref(editor->recovery), qv_recovery_ticket(editor->recovery),
                       qv_source_ref(editor->source), qv_mix_ref(qv_editor_mix(editor)),
                       g_strdup(editor->project_path)};
    return g_memdup2(&copy, sizeof copy);
}

static void free_copy(void *data)
{
    Copy *copy = data;
    qv_recovery_unref(copy->recovery);
    qv_source_unref(copy->source);
    qv_mix_unref(copy->mix);
    g_free(copy->origin);
    g_free(copy);
}

static bool write_copy(void *data, QvProgress *progress G_GNUC_UNUSED, GError **error)
{
    const Copy *copy = data;
    return qv_recovery_save(copy->recovery, copy->ticket, copy->source, copy->mix, copy->origin,
                            error);
}

static void on_written(QvEditor *editor, void *data G_GNUC_UNUSED, const GError *error)
{
    Autosave *autosave = g_object_get_data(G_OBJECT(editor), "autosave");
    if (error && !autosave->complained)
        qv_editor_say(editor, _("No recovery copy can be kept, so save often. %s"), error->message);
    autosave->complained = error != NULL;
}

static gboolean on_timer(void *data)
{
    static const QvJobKind KIND = {
        .unhurried = true, .work = write_copy, .done = on_written, .free = free_copy};
    Autosave *autosave = data;
    QvEditor *editor = autosave->editor;
    if (qv_jobs_find(editor, &KIND))
        return G_SOURCE_CONTINUE;
    autosave->timer = 0;
    if (editor->window)
        qv_job_start(editor, &KIND, new_copy(editor));
    return G_SOURCE_REMOVE;
}

static void on_change(void *data, unsigned changes G_GNUC_UNUSED)
{
    Autosave *autosave = data;
    if (!qv_history_is_modified(autosave->editor->history)) {
        g_clear_handle_id(&autosave->timer, g_source_remove);
        qv_recovery_discard(autosave->editor->recovery);
    } else if (!autosave->timer) {
        autosave->timer = g_timeout_add(DELAY_MS, on_timer, autosave);
    }
}

static void free_autosave(void *data)
{
    g_clear_handle_id(&((Autosave *)data)->timer, g_source_remove);
    g_free(data);
}

void qv_autosave_attach(QvEditor *editor)
{
    Autosave *autosave = g_new0(Autosave, 1);
    autosave->editor = editor;
    g_object_set_data_full(G_OBJECT(editor), "autosave", autosave, free_autosave);
    qv_editor_follow(editor, QV_CHANGED_FILE, on_change, autosave);
}

void qv_autosave_flush(QvEditor *editor)
{
    if (!editor->history || !qv_history_is_modified(editor->history))
        return;
    Copy *copy = new_copy(editor);
    write_copy(copy, NULL, NULL);
    free_copy(copy);
}
