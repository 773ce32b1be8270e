#include "model/jobs.h"

#include "base/parallel.h"

static gboolean finish(void *data)
{
    QvJob *job = data;
    g_ptr_array_remove(job->editor->jobs, job);
    if (!job->progress.cancelled && job->kind->done)
        job->kind->done(job->editor, job->data, job->error);
    qv_editor_changed(job->editor, QV_CHANGED_JOBS);
    job->kind->free(job->data);
    g_clear_error(&job->error);
    g_object_unref(job->editor);
    g_application_release(job->application);
    g_free(job);
    return G_SOURCE_REMOVE;
}

static void run(void *data)
{
    QvJob *job = data;
    if (job->kind->unhurried)
        qv_parallel_work_in_background();
    job->kind->work(job->data, &job->progress, &job->error);
    g_idle_add_full(G_PRIORITY_DEFAULT, finish, job, NULL);
}

void qv_job_start(QvEditor *editor, const QvJobKind *kind, void *data)
{
    QvJob *job = g_new0(QvJob, 1);
    job->kind = kind;
    job->editor = g_object_ref(editor);
    job->data = data;
    job->started_s = qv_now_s();
    /* The program stays until the job has unwound and removed its files. */
    job->application = g_application_get_default();
    g_application_hold(job->application);
    g_ptr_array_add(editor->jobs, job);
    qv_worker_start("job", run, job);
    qv_editor_changed(editor, QV_CHANGED_JOBS);
}

QvJob *qv_jobs_find(const QvEditor *editor, const QvJobKind *kind)
{
    for (guint i = editor->jobs->len; i > 0; i--) {
        QvJob *job = editor->jobs->pdata[i - 1];
        if (job->kind == kind && !job->progress.cancelled)
            return job;
    }
    return NULL;
}

void qv_jobs_cancel(QvEditor *editor, const QvJobKind *kind)
{
    for (QvJob *job = NULL; (job = qv_jobs_find(editor, kind));)
        job->progress.cancelled = true;
}

void qv_jobs_cancel_all(QvEditor *editor, bool lasting_too)
{
    for (guint i = 0; i < editor->jobs->len; i++) {
        QvJob *job = editor->jobs->pdata[i];
        if (lasting_too || !job->kind->lasting)
            job->progress.cancelled = true;
    }
}

static void on_source(void *editor, unsigned changes G_GNUC_UNUSED)
{
    qv_jobs_cancel_all(editor, false);
}

void qv_jobs_attach(QvEditor *editor)
{
    qv_editor_follow(editor, QV_CHANGED_SOURCE, on_source, editor);
}
