#include "files/files.h"
#include "model/jobs.h"
#include "project/studies.h"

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

/* Taken now, the fingerprint is that of the file as it was opened, and saving need not wait. */
static bool take_fingerprint(void *data, QvProgress *progress G_GNUC_UNUSED,
                             GError **error G_GNUC_UNUSED)
{
    return qv_source_fingerprint(((Study *)data)->source) != NULL;
}

static bool find_rhythm(void *data, QvProgress *progress, GError **error)
{
    Study *study = data;
    study->rhythm = qv_study_rhythm(study->source, progress, error);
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
    study->waveform = qv_study_waveform(study->source, progress, error);
    return study->waveform != NULL;
}

static const QvJobKind RHYTHM = {.title = N_("Finding beats"),
                                 .unhurried = true,
                                 .work = find_rhythm,
                                 .done = on_rhythm,
                                 .free = free_study};

static void on_measured(QvEditor *editor, void *data, const GError *error G_GNUC_UNUSED)
{
    static const QvJobKind FINGERPRINT = {
        .unhurried = true, .work = take_fingerprint, .free = free_study};
    editor->waveform = g_steal_pointer(&((Study *)data)->waveform);
    qv_editor_changed(editor, QV_CHANGED_WAVEFORM);
    pass_on_warnings(editor);
    qv_job_start(editor, &RHYTHM, new_study(editor));
    qv_job_start(editor, &FINGERPRINT, new_study(editor));
}

static const QvJobKind WAVEFORM = {.title = N_("Drawing the waveform"),
                                   .unhurried = true,
                                   .work = measure,
                                   .done = on_measured,
                                   .free = free_study};

bool qv_study_is_stopped(const QvEditor *editor)
{
    return !editor->rhythm && !qv_jobs_find(editor, &WAVEFORM) && !qv_jobs_find(editor, &RHYTHM);
}

void qv_study_go_on(QvEditor *editor)
{
    qv_job_start(editor, editor->waveform ? &RHYTHM : &WAVEFORM, new_study(editor));
}

static void on_source(void *editor, unsigned changes G_GNUC_UNUSED)
{
    qv_study_go_on(editor);
}

void qv_study_attach(QvEditor *editor)
{
    qv_editor_follow(editor, QV_CHANGED_SOURCE, on_source, editor);
}
