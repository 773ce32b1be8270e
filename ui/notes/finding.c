/* One short job follows another, so that each can ask what is in view by then. */
#include "notes/finding.h"

#include "analysis/finder/finder.h"
#include "model/jobs.h"
#include "project/studies.h"

/* Taking notes in costs the main thread a new score, so those out of view come in larger lots. */
#define LOT_S 1.0
#define MOST_HURRIED_S 45.0

/* A thread cannot take back a priority that it has given up, so the search waits this long for the
 * first picture, after which it may hurry. */
#define LONGEST_WAIT_S 3.0
#define WAIT_STEP_US 5000

/* Counted, since a job may outlast its document. */
typedef struct {
    QvSource *source;
    atomic_bool pictured;
    double tuning_hz; /* this and the rest are the jobs', one at a time */
    QvFinder *finder;
    GArray *found;
} Search;

typedef struct {
    Search *search;
    double start_s, end_s, done;
    GArray *notes;
} Lot;

typedef struct {
    QvEditor *editor;
    Search *search; /* NULL while stopped */
    double done;
} Finding;

static Finding *finding_of(const QvEditor *editor)
{
    return g_object_get_data(G_OBJECT(editor), "finding");
}

static void clear_search(void *data)
{
    Search *search = data;
    g_clear_pointer(&search->finder, qv_finder_free);
    g_array_unref(search->found);
    qv_source_unref(search->source);
}

static void release_search(Search *search)
{
    g_rc_box_release_full(search, clear_search);
}

/* Returns whether any of them is in view. */
static bool find_more(Lot *lot)
{
    g_autoptr(GArray) more = qv_finder_next(lot->search->finder, lot->start_s, lot->end_s);
    bool in_view = false;
    for (guint i = 0; i < more->len; i++) {
        const QvScoreNote *note = &g_array_index(more, QvScoreNote, i);
        in_view = in_view || (note->start_s < lot->end_s && note->end_s > lot->start_s);
        qv_line_ref(qv_line_ref(note->line));
    }
    g_array_append_vals(lot->search->found, more->data, more->len);
    g_array_append_vals(lot->notes, more->data, more->len);
    return in_view;
}

static bool recall_or_wait(void *data, QvProgress *progress, GError **error G_GNUC_UNUSED)
{
    Lot *lot = data;
    Search *search = lot->search;
    GArray *recalled = qv_study_recall_notes(search->source, &search->tuning_hz);
    if (recalled) {
        g_array_unref(lot->notes);
        lot->notes = recalled;
        lot->done = 1;
    }
    const double until_s = qv_now_s() + LONGEST_WAIT_S;
    while (!recalled && !search->pictured && !progress->cancelled && qv_now_s() < until_s)
        g_usleep(WAIT_STEP_US);
    return true;
}

static bool find(void *data, QvProgress *progress, GError **error)
{
    Lot *lot = data;
    Search *search = lot->search;
    QvSignal *signal = qv_source_signal(search->source);
    if (!search->finder)
        search->finder = qv_finder_new(signal, search->tuning_hz);
    search->tuning_hz = qv_finder_tuning_hz(search->finder);
    const double until_s = qv_now_s() + LOT_S;
    bool in_view = false;
    while (!in_view && qv_finder_done(search->finder) < 1 && qv_now_s() < until_s &&
           !progress->cancelled)
        in_view = find_more(lot);
    lot->done = qv_finder_done(search->finder);
    if (lot->done == 1)
        qv_study_remember_notes(search->source, search->found, search->tuning_hz);
    /* A file that has changed reads as silence, which must not pass for having no notes. */
    return qv_signal_check(signal, error);
}

static void free_lot(void *data)
{
    Lot *lot = data;
    release_search(lot->search);
    g_array_unref(lot->notes);
    g_free(lot);
}

static void on_found(QvEditor *editor, void *data, const GError *error);

static const QvJobKind BEGIN = {.work = recall_or_wait, .done = on_found, .free = free_lot};

static const QvJobKind FIND = {.unhurried = true, .work = find, .done = on_found, .free = free_lot};

static const QvJobKind FIND_AT_ONCE = {.work = find, .done = on_found, .free = free_lot};

static void start_lot(const Finding *finding, const QvJobKind *kind)
{
    const QvBounds *shown = &finding->editor->view.shown;
    Lot *lot = g_new(Lot, 1);
    *lot = (Lot){g_rc_box_acquire(finding->search), shown->start_s, shown->end_s, 0,
                 qv_score_notes_new()};
    qv_job_start(finding->editor, kind, lot);
}

static bool has_picture(const QvEditor *editor)
{
    return editor->shot && editor->shot->complete;
}

/* Once the first picture is there, its notes go before the overview and the beats. */
static void go_on(const Finding *finding)
{
    const QvEditor *editor = finding->editor;
    const QvBounds *shown = &editor->view.shown;
    const bool awaited =
        has_picture(editor) && finding->done * editor->view.limits.end_s <
                                   fmin(shown->end_s - shown->start_s, MOST_HURRIED_S);
    start_lot(finding, awaited ? &FIND_AT_ONCE : &FIND);
}

static void on_found(QvEditor *editor, void *data, const GError *error)
{
    const Lot *lot = data;
    Finding *finding = finding_of(editor);
    finding->done = lot->done;
    if (error || lot->done == 1)
        g_clear_pointer(&finding->search, release_search);
    if (!error)
        qv_editor_add_found(editor, lot->notes, lot->search->tuning_hz, lot->done == 1);
    /* A follower may have stopped the search, or begun another. */
    if (finding->search == lot->search)
        go_on(finding);
}

void qv_finding_stop(QvEditor *editor)
{
    qv_jobs_cancel(editor, &BEGIN);
    qv_jobs_cancel(editor, &FIND);
    qv_jobs_cancel(editor, &FIND_AT_ONCE);
    g_clear_pointer(&finding_of(editor)->search, release_search);
    qv_editor_changed(editor, QV_CHANGED_JOBS | QV_CHANGED_NOTES);
}

void qv_finding_start(QvEditor *editor)
{
    Finding *finding = finding_of(editor);
    if (finding->search || !qv_history_is_finding(editor->history))
        return;
    finding->done = 0;
    finding->search = g_rc_box_new0(Search);
    finding->search->source = qv_source_ref(editor->source);
    finding->search->found = qv_score_notes_new();
    finding->search->tuning_hz = qv_editor_mix(editor)->notes.found_tuning_hz;
    finding->search->pictured = has_picture(editor);
    start_lot(finding, &BEGIN);
    qv_editor_changed(editor, QV_CHANGED_NOTES);
}

double qv_finding_progress(const QvEditor *editor)
{
    const Finding *finding = finding_of(editor);
    return finding->search ? finding->done : -1;
}

static void on_source(void *data, unsigned changes G_GNUC_UNUSED)
{
    Finding *finding = data;
    g_clear_pointer(&finding->search, release_search);
    qv_finding_start(finding->editor);
}

static void on_shot(void *data, unsigned changes G_GNUC_UNUSED)
{
    const Finding *finding = data;
    if (finding->search)
        finding->search->pictured = has_picture(finding->editor);
}

static void free_finding(void *data)
{
    g_clear_pointer(&((Finding *)data)->search, release_search);
    g_free(data);
}

void qv_finding_attach(QvEditor *editor)
{
    Finding *finding = g_new0(Finding, 1);
    finding->editor = editor;
    g_object_set_data_full(G_OBJECT(editor), "finding", finding, free_finding);
    qv_editor_follow(editor, QV_CHANGED_SOURCE, on_source, finding);
    qv_editor_follow(editor, QV_CHANGED_SHOT, on_shot, finding);
}
