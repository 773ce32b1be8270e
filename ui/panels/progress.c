/* Work in progress, each with a bar and a button that stops it. What the user waits for shows in
 * the middle of the window, and what goes on by itself in a corner of the picture. */
#include "model/jobs.h"
#include "notes/finding.h"
#include "panels/panels.h"

#define TICK_MS 100
#define DELAY_S 0.4 /* work that is over sooner never shows */

typedef enum {
    WORK_AWAITED,
    WORK_NOTES,
    WORK_OVERVIEW,
    WORK_UNHURRIED,
    WORK_COUNT,
} Work;

typedef struct {
    QvEditor *editor;
    Work work;
    GtkWidget *box;
    GtkLabel *title;
    GtkProgressBar *bar;
    double since_s; /* 0 while there is no such work */
} Row;

typedef struct {
    Row rows[WORK_COUNT];
    guint timer;
} Progress;

static QvJob *job_of(const Row *row)
{
    const GPtrArray *jobs = row->editor->jobs;
    for (guint i = 0; i < jobs->len; i++) {
        QvJob *job = jobs->pdata[i];
        if (job->kind->title && !job->progress.cancelled &&
            row->work == (job->kind->unhurried ? WORK_UNHURRIED : WORK_AWAITED))
            return job;
    }
    return NULL;
}

/* The share that is done, or −1 if there is no such work. */
static double share_done(const Row *row)
{
    const QvEditor *editor = row->editor;
    const QvJob *job = job_of(row);
    if (row->work == WORK_NOTES)
        return qv_finding_progress(editor);
    if (row->work == WORK_OVERVIEW)
        return editor->source && !editor->overview_stopped && editor->overview_progress < 1
                   ? editor->overview_progress
                   : -1;
    return job ? job->progress.permille / 1000.0 : -1;
}

/* Returns whether there is any work. The bars move only with `ticking`, which spares frames. */
static bool show_rows(Progress *progress, bool ticking)
{
    bool any = false;
    for (Row *row = progress->rows; row < progress->rows + WORK_COUNT; row++) {
        const double done = share_done(row);
        const QvJob *job = job_of(row);
        row->since_s = done < 0 ? 0 : row->since_s > 0 ? row->since_s : qv_now_s();
        if (ticking && job)
            qv_label_set(row->title, _(job->kind->title));
        if (ticking && done >= 0 && fabs(done - gtk_progress_bar_get_fraction(row->bar)) >= 0.01)
            gtk_progress_bar_set_fraction(row->bar, done);
        if (ticking || done < 0)
            gtk_widget_set_visible(row->box, done >= 0 && qv_now_s() - row->since_s >= DELAY_S);
        any = any || done >= 0;
    }
    return any;
}

static gboolean on_tick(void *data)
{
    Progress *progress = data;
    if (!progress->rows[0].editor->window || !show_rows(progress, true))
        progress->timer = 0;
    return progress->timer != 0;
}

static void on_jobs(void *data, unsigned changes G_GNUC_UNUSED)
{
    Progress *progress = data;
    if (show_rows(progress, false) && !progress->timer)
        progress->timer = g_timeout_add(TICK_MS, on_tick, progress);
}

static void on_stop(const Row *row)
{
    QvJob *job = job_of(row);
    if (row->work == WORK_NOTES)
        qv_finding_stop(row->editor);
    else if (row->work == WORK_OVERVIEW)
        qv_editor_stop_overview(row->editor);
    else if (job)
        job->progress.cancelled = true;
    qv_editor_changed(row->editor, QV_CHANGED_JOBS);
}

static void free_progress(void *progress)
{
    g_clear_handle_id(&((Progress *)progress)->timer, g_source_remove);
    g_free(progress);
}

/* Each box of the .ui files holds a label, a bar and a button, in that order. */
void qv_progress_attach(QvEditor *editor, GtkBuilder *ui)
{
    static const char *const BOXES[WORK_COUNT] = {"job", "finding", "overview_work", "chore"};
    Progress *progress = g_new0(Progress, 1);
    for (int work = 0; work < WORK_COUNT; work++) {
        GtkWidget *box = qv_ui(ui, BOXES[work]), *title = gtk_widget_get_first_child(box);
        progress->rows[work] = (Row){editor,
                                     (Work)work,
                                     box,
                                     GTK_LABEL(title),
                                     GTK_PROGRESS_BAR(gtk_widget_get_next_sibling(title)),
                                     0};
        g_signal_connect_swapped(gtk_widget_get_last_child(box), "clicked", G_CALLBACK(on_stop),
                                 &progress->rows[work]);
    }
    g_object_set_data_full(G_OBJECT(editor), "progress", progress, free_progress);
    qv_editor_follow(editor, QV_CHANGED_JOBS, on_jobs, progress);
}
