#include "document/corrections.h"
#include "files/dialogs.h"
#include "files/files.h"
#include "files/remote.h"
#include "io/container.h"
#include "model/jobs.h"
#include "project/demo.h"
#include "transform/check.h"

/* One attempt at opening. Counted, because a question may lead to another attempt. */
typedef struct {
    GFile *remote;     /* a file with no local path; `path` is then its copy, once made */
    char *path;        /* NULL for the demo */
    char *source_path; /* where the user has found a project's recording */
    bool accept_changed;
    bool find_notes;      /* again, as the recording has changed */
    QvRecovery *recovery; /* when `path` is a recovery copy */
    QvMix *kept_mix;      /* when the recording is read again */
    QvProject *project;
    QvSource *source;
    int channel; /* to show */
} Opening;

static void clear_opening(void *data)
{
    Opening *opening = data;
    g_clear_object(&opening->remote);
    g_free(opening->path);
    g_free(opening->source_path);
    qv_recovery_unref(opening->recovery);
    qv_mix_unref(opening->kept_mix);
    qv_project_free(opening->project);
    qv_source_unref(opening->source);
}

static void release_opening(void *opening)
{
    g_rc_box_release_full(opening, clear_opening);
}

static Opening *new_opening(const char *location)
{
    Opening *opening = g_rc_box_new0(Opening);
    g_autoptr(GFile) file = location ? qv_location_file(location) : NULL;
    opening->path = file ? g_file_get_path(file) : NULL;
    opening->remote = opening->path ? NULL : g_steal_pointer(&file);
    return opening;
}

/* A copy of a project would lack its recording, and saving would not reach the original. */
static bool read_remote(Opening *opening, QvProgress *progress, GError **error)
{
    opening->path = qv_remote_fetch(opening->remote, progress, error);
    if (!opening->path)
        return false;
    if (qv_project_recognise(opening->path))
        qv_fail_file(error, QV_ERROR_FAILED, opening->path,
                     _("a project opens only from a folder of this computer. Mount that place, or "
                       "copy the project and its recording here."));
    else
        opening->source = qv_source_open(opening->path, progress, error);
    if (!opening->source && !g_error_matches(*error, QV_ERROR, QV_ERROR_CANCELLED))
        qv_remote_reject(opening->remote, opening->path, *error);
    return opening->source != NULL;
}

static bool read_files(Opening *opening, QvProgress *progress, GError **error)
{
    g_autofree char *demo = opening->path ? NULL : qv_demo_file(progress, error);
    const char *path = opening->path ? opening->path : demo;
    if (!path)
        return false;
    if (opening->kept_mix || !qv_project_recognise(path)) {
        opening->source = qv_source_open(path, progress, error);
        return opening->source &&
               (!opening->kept_mix ||
                qv_settings_check(&opening->kept_mix->settings,
                                  qv_source_signal(opening->source)->rate, error));
    }
    if (!opening->project)
        opening->project = qv_project_load(path, error);
    if (opening->project)
        opening->source = qv_project_open_source(opening->project, opening->source_path,
                                                 opening->accept_changed, progress, error);
    return opening->source != NULL;
}

static bool load(void *data, QvProgress *progress, GError **error)
{
    Opening *opening = data;
    if (!(opening->remote ? read_remote : read_files)(opening, progress, error))
        return false;
    opening->channel = qv_signal_telling_channel(qv_source_signal(opening->source));
    return true;
}

static void start(QvEditor *editor, Opening *opening);

static const char *const OPEN_SUFFIXES[] = {"qanvas", QV_SOUND_SUFFIX_LIST, NULL};

static void on_located(QvEditor *editor, const char *path, void *data)
{
    Opening *opening = data;
    g_free(opening->source_path);
    opening->source_path = g_strdup(path);
    start(editor, g_rc_box_acquire(opening));
}

static void on_source_answer(QvEditor *editor, const char *answer, void *data)
{
    Opening *opening = data;
    const QvChooser chooser = {_("Locate the Recording"),
                               GTK_FILE_CHOOSER_ACTION_OPEN,
                               _("Recordings"),
                               QV_SOUND_SUFFIXES,
                               NULL,
                               opening->project->origin ? opening->project->origin
                                                        : opening->project->path};
    opening->find_notes = g_str_equal(answer, "find");
    opening->accept_changed = opening->find_notes || g_str_equal(answer, "anyway");
    if (opening->accept_changed)
        start(editor, g_rc_box_acquire(opening));
    else if (g_str_equal(answer, "locate"))
        qv_dialog_choose(editor, &chooser, on_located, g_rc_box_acquire(opening), release_opening);
}

static void on_failure(QvEditor *editor, Opening *opening, const GError *error)
{
    const bool missing = g_error_matches(error, QV_ERROR, QV_ERROR_MISSING);
    const bool changed = g_error_matches(error, QV_ERROR, QV_ERROR_CHANGED);
    if (!opening->project || (!missing && !changed)) {
        if (missing && opening->path)
            qv_recent_remove(editor, opening->path);
        qv_dialog_error(editor, _("Cannot Open the File"), error);
        return;
    }
    g_autofree char *name = g_filename_display_name(
        opening->source_path ? opening->source_path : opening->project->source_path);
    g_autofree char *body =
        g_strdup_printf(missing ? _("The project was made on “%s”, which is no longer there.")
                                : _("“%s” is not the same as when the project was saved, so the "
                                    "edits may not fit it."),
                        name);
    const QvAnswer answers[] = {{"find", _("Open and _Find the Notes Again"), ADW_RESPONSE_DEFAULT},
                                {"anyway", _("_Open Anyway"), ADW_RESPONSE_DEFAULT},
                                {"locate", _("_Locate…"), ADW_RESPONSE_SUGGESTED},
                                {0}};
    const int skipped = missing ? 2 : opening->project->mix->notes.state == QV_NOTES_IMPORTED;
    qv_dialog_ask(editor, missing ? _("Recording Not Found") : _("Recording Has Changed"), body,
                  answers + skipped, on_source_answer, g_rc_box_acquire(opening), release_opening);
}

static void on_loaded(QvEditor *editor, void *data, const GError *error)
{
    Opening *opening = data;
    if (error) {
        on_failure(editor, opening, error);
        return;
    }
    const QvProject *project = opening->project;
    const char *project_path = opening->kept_mix   ? editor->project_path
                               : !project          ? NULL
                               : opening->recovery ? project->origin
                                                   : project->path;
    QvMix *mix = project ? project->mix : opening->kept_mix;
    g_autoptr(QvMix) renewed = opening->find_notes ? qv_mix_copy(mix) : NULL;
    if (renewed)
        qv_mix_forget_found(renewed);
    qv_editor_set_document(editor, opening->source, renewed ? renewed : mix, project_path);
    if (opening->recovery) {
        qv_recovery_unref(editor->recovery);
        editor->recovery = qv_recovery_ref(opening->recovery);
    } else if (opening->path && !opening->kept_mix) {
        qv_recent_add(editor, opening->path);
    }
    if (opening->recovery || opening->source_path || opening->accept_changed ||
        (opening->kept_mix &&
         (opening->kept_mix->count > 0 || qv_table_count(opening->kept_mix->notes.records) > 0))) {
        qv_history_mark_saved(editor->history, NULL);
        qv_editor_changed(editor, QV_CHANGED_FILE);
    }
    if (opening->remote) {
        g_autofree char *copy = g_filename_display_name(opening->path);
        qv_editor_say(editor, _("The recording was copied to this computer, as “%s”."), copy);
    }
    if (opening->channel != QV_CHANNEL_MIX) {
        qv_editor_set_channel(editor, opening->channel);
        qv_editor_say(editor, _("The channels cancel when mixed, so channel %d is shown."),
                      opening->channel + 1);
    }
    if (project && project->warning)
        qv_editor_say(editor, "%s", project->warning);
    if (!opening->path)
        qv_editor_say(editor, _("Press Space to listen. The G♯5 at 0:05 is flat: "
                                "drag it up a semitone."));
}

static void start(QvEditor *editor, Opening *opening)
{
    static const QvJobKind KIND = {
        .title = N_("Opening"), .work = load, .done = on_loaded, .free = release_opening};
    qv_jobs_cancel(editor, &KIND);
    qv_job_start(editor, &KIND, opening);
}

static void open_now(QvEditor *editor, const char *path)
{
    start(editor, new_opening(path));
}

void qv_open_path(QvEditor *editor, const char *path)
{
    qv_save_confirm(editor, open_now, path);
}

void qv_open_demo(QvEditor *editor)
{
    qv_save_confirm(editor, open_now, NULL);
}

static void on_chosen(QvEditor *editor, const char *path, void *data G_GNUC_UNUSED)
{
    qv_open_path(editor, path);
}

void qv_open_choose(QvEditor *editor)
{
    const QvChooser chooser = {
        _("Open"), GTK_FILE_CHOOSER_ACTION_OPEN, _("Recordings and Projects"), OPEN_SUFFIXES, NULL,
        NULL};
    qv_dialog_choose_anywhere(editor, &chooser, on_chosen);
}

void qv_open_again(QvEditor *editor, bool find_notes)
{
    Opening *opening = new_opening(qv_source_path(editor->source));
    opening->find_notes = find_notes;
    opening->kept_mix = qv_mix_ref(qv_editor_mix(editor));
    start(editor, opening);
}

static void open_wanted(QvEditor *editor, const Opening *wanted)
{
    g_autofree char *uri = wanted->remote ? g_file_get_uri(wanted->remote) : NULL;
    if (uri || wanted->path)
        open_now(editor, uri ? uri : wanted->path);
}

/* Cancelling leaves the copy for the next start. */
static void on_recovery_answer(QvEditor *editor, const char *answer, void *data)
{
    Opening *wanted = data;
    g_autoptr(QvRecovery) recovery = g_steal_pointer(&wanted->recovery);
    if (g_str_equal(answer, "recover")) {
        Opening *opening = new_opening(qv_recovery_path(recovery));
        opening->recovery = g_steal_pointer(&recovery);
        start(editor, opening);
        return;
    }
    if (g_str_equal(answer, "discard"))
        qv_recovery_discard(recovery);
    open_wanted(editor, wanted);
}

static bool find_orphan(void *data, QvProgress *progress G_GNUC_UNUSED,
                        GError **error G_GNUC_UNUSED)
{
    Opening *wanted = data;
    wanted->recovery = qv_recovery_adopt_orphan();
    wanted->project =
        wanted->recovery ? qv_project_load(qv_recovery_path(wanted->recovery), NULL) : NULL;
    return true;
}

static void on_orphan(QvEditor *editor, void *data, const GError *error G_GNUC_UNUSED)
{
    Opening *wanted = data;
    const QvProject *project = wanted->project;
    if (!wanted->recovery) {
        open_wanted(editor, wanted);
        return;
    }
    g_autofree char *name =
        g_filename_display_basename(!project          ? qv_recovery_path(wanted->recovery)
                                    : project->origin ? project->origin
                                                      : project->source_path);
    g_autofree char *body =
        g_strdup_printf(_("Qanvas ended before your work on “%s” was saved."), name);
    const QvAnswer answers[] = {{"discard", _("_Discard"), ADW_RESPONSE_DESTRUCTIVE},
                                {"recover", _("_Recover"), ADW_RESPONSE_SUGGESTED},
                                {0}};
    AdwMessageDialog *dialog =
        qv_dialog_ask(editor, _("Recover Unsaved Work?"), body, answers, on_recovery_answer,
                      g_rc_box_acquire(wanted), release_opening);
    adw_message_dialog_set_response_label(dialog, "cancel", _("_Not Now"));
}

void qv_open_at_start(QvEditor *editor, const char *path)
{
    static const QvJobKind KIND = {.work = find_orphan, .done = on_orphan, .free = release_opening};
    qv_job_start(editor, &KIND, new_opening(path));
}
