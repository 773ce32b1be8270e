#include "files/dialogs.h"
#include "files/files.h"
#include "model/jobs.h"

/* Counted, because it passes from a question to a chooser to a job. */
typedef struct {
    QvThen then;
    char *argument, *path;
    QvSource *source;
    QvMix *mix;
} Saving;

static void clear_saving(void *data)
{
    Saving *saving = data;
    g_free(saving->argument);
    g_free(saving->path);
    qv_source_unref(saving->source);
    qv_mix_unref(saving->mix);
}

static void release_saving(void *saving)
{
    g_rc_box_release_full(saving, clear_saving);
}

static Saving *new_saving(QvThen then, const char *argument)
{
    Saving *saving = g_rc_box_new0(Saving);
    saving->then = then;
    saving->argument = g_strdup(argument);
    return saving;
}

static bool write_project(void *data, QvProgress *progress G_GNUC_UNUSED, GError **error)
{
    const Saving *saving = data;
    return qv_project_save(saving->path, saving->source, saving->mix, NULL, error);
}

static void on_saved(QvEditor *editor, void *data, const GError *error)
{
    const Saving *saving = data;
    if (error) {
        qv_dialog_error(editor, _("Cannot Save the Project"), error);
        return;
    }
    if (editor->source != saving->source)
        return;
    g_free(editor->project_path);
    editor->project_path = g_strdup(saving->path);
    qv_history_mark_saved(editor->history, saving->mix);
    qv_editor_end_gesture(editor);
    qv_recent_add(editor, saving->path);
    qv_editor_changed(editor, QV_CHANGED_FILE);
    /* More may have been edited while the file was written. */
    if (saving->then)
        qv_save_confirm(editor, saving->then, saving->argument);
}

static const QvJobKind SAVE = {
    .lasting = true, .work = write_project, .done = on_saved, .free = release_saving};

static void save_to(QvEditor *editor, const char *path, void *data)
{
    /* Two writers could finish in the wrong order. */
    if (qv_jobs_find(editor, &SAVE)) {
        qv_editor_say(editor, _("The last save is still being written. Try again in a moment."));
        return;
    }
    Saving *saving = g_rc_box_acquire(data);
    saving->path = g_strdup(path);
    saving->source = qv_source_ref(editor->source);
    saving->mix = qv_mix_ref(qv_editor_mix(editor));
    qv_job_start(editor, &SAVE, saving);
}

void qv_save(QvEditor *editor, bool choose_name, QvThen then, const char *argument)
{
    static const char *const SUFFIXES[] = {"qanvas", NULL};
    Saving *saving = new_saving(then, argument);
    if (editor->project_path && !choose_name) {
        save_to(editor, editor->project_path, saving);
        release_saving(saving);
        return;
    }
    g_autofree char *stem = qv_editor_name(editor);
    g_autofree char *name = g_strconcat(stem, QV_PROJECT_SUFFIX, NULL);
    const QvChooser chooser = {_("Save Project"),
                               GTK_FILE_CHOOSER_ACTION_SAVE,
                               _("Qanvas Projects"),
                               SUFFIXES,
                               name,
                               NULL};
    qv_dialog_choose(editor, &chooser, save_to, saving, release_saving);
}

static void on_answer(QvEditor *editor, const char *answer, void *data)
{
    const Saving *saving = data;
    if (g_str_equal(answer, "save"))
        qv_save(editor, false, saving->then, saving->argument);
    else if (g_str_equal(answer, "discard"))
        saving->then(editor, saving->argument);
}

void qv_save_confirm(QvEditor *editor, QvThen then, const char *argument)
{
    if (!editor->history || !qv_history_is_modified(editor->history)) {
        then(editor, argument);
        return;
    }
    g_autofree char *name = qv_editor_name(editor);
    g_autofree char *body = g_strdup_printf(
        _("Your layers on “%s” will be lost unless you save them as a project."), name);
    const QvAnswer answers[] = {{"discard", _("_Discard"), ADW_RESPONSE_DESTRUCTIVE},
                                {"save", _("_Save"), ADW_RESPONSE_SUGGESTED},
                                {0}};
    qv_dialog_ask(editor, _("Save Changes?"), body, answers, on_answer, new_saving(then, argument),
                  release_saving);
}
