#include "analysis/share/pick.h"

#include "analysis/finder/finder.h"
#include "analysis/share/ridge.h"
#include "analysis/share/selection.h"

/* Notes are looked for this far back, and then further if none has the point. */
#define NEAR_S 8.0
#define FAR_S 60.0

/* Notes that start this long before or after another can bear on its share. */
#define CONTEXT_S 4.0

/* A click this near to a note's pitch line and times is on its fundamental. */
#define ON_CENTS 60
#define ON_S 0.06

/* A click on its fundamental is a sign that a doubtful note is there. */
#define CLICKED_SENSITIVITY 0.9

#define TRACED_ID 1

typedef struct {
    QvSignal *source;
    QvProgress *progress;
    QvFinder *finder;
    GArray *notes;  /* all that have been found */
    QvScore *score; /* those of them that count */
} Search;

static void search_clear(Search *search)
{
    qv_finder_free(search->finder);
    g_array_unref(search->notes);
    qv_score_unref(search->score);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Search, search_clear)

static void count_notes(Search *search)
{
    g_autoptr(QvScore) all =
        qv_score_new((const QvScoreNote *)search->notes->data, (int)search->notes->len);
    qv_score_unref(search->score);
    search->score = qv_score_new_counted(all, QV_DEFAULT_SENSITIVITY);
}

static bool widen(Search *search, double start_s, double end_s, GError **error)
{
    if (!qv_finder_collect(search->finder, start_s, end_s, search->notes, search->progress, error))
        return false;
    count_notes(search);
    return qv_signal_check(search->source, error);
}

/* The best note that counts at `sensitivity` and whose fundamental passes through the point, or
 * NULL. */
static QvScoreNote *find_fundamental(const Search *search, QvPoint at, double sensitivity)
{
    QvScoreNote *best = NULL;
    double most = -INFINITY;
    for (guint i = 0; i < search->notes->len; i++) {
        QvScoreNote *note = &g_array_index(search->notes, QvScoreNote, i);
        const double cents = 1200 * log2(at.hz / note->pitch_hz);
        const double off =
            fmin(fabs(cents), fabs(cents - qv_line_cents_at(note->line, at.time_s))) / ON_CENTS;
        const double outside = fmax(note->start_s - at.time_s, at.time_s - note->end_s) / ON_S;
        const double merit = note->confidence - fmax(outside, 0) - off / 4;
        if (qv_score_note_counts(note, sensitivity) && off < 1 && outside < 1 && merit > most) {
            most = merit;
            best = note;
        }
    }
    return best;
}

/* The note that has the point, or NULL. A careless click is snapped to `ridge`. */
static const QvScoreNote *find_owner(Search *search, QvPoint at, QvPoint ridge)
{
    const double sensitivities[] = {QV_DEFAULT_SENSITIVITY, CLICKED_SENSITIVITY};
    for (size_t i = 0; i < G_N_ELEMENTS(sensitivities); i++) {
        QvScoreNote *direct = find_fundamental(search, at, sensitivities[i]);
        direct = direct ? direct : find_fundamental(search, ridge, sensitivities[i]);
        if (direct) {
            direct->confidence = 1;
            return direct;
        }
    }
    g_autoptr(QvShares) shares = qv_shares_new(search->source, search->score);
    return qv_shares_note(shares, qv_shares_note_at(shares, ridge, 0, true));
}

void qv_pick_free(QvPick *picked)
{
    if (picked)
        qv_mask_unref(picked->mask);
    g_free(picked);
}

QvPick *qv_pick_note(QvSignal *source, QvPoint at, QvProgress *progress, GError **error)
{
    if (!(at.time_s >= 0 && at.time_s <= qv_signal_seconds(source) && at.hz > 0 &&
          at.hz < source->rate / 2.0)) {
        qv_fail(error, QV_ERROR_ARGUMENT,
                _("that lies outside the recording (%.3f s, up to %g Hz)"),
                qv_signal_seconds(source), source->rate / 2.0);
        return NULL;
    }
    const double until_s = at.time_s + CONTEXT_S;
    g_auto(Search) search = {source, progress, qv_finder_new(source, 0), qv_score_notes_new(),
                             NULL};
    if (!widen(&search, at.time_s - NEAR_S, until_s, error))
        return NULL;
    QvPoint ridge = at;
    g_autoptr(GError) no_ridge = NULL;
    if (!qv_ridge_snap(source, &ridge, &no_ridge) &&
        !find_fundamental(&search, at, QV_DEFAULT_SENSITIVITY)) {
        g_propagate_error(error, g_steal_pointer(&no_ridge));
        return NULL;
    }
    const QvScoreNote *note = find_owner(&search, at, ridge);
    if (!note) {
        if (!widen(&search, at.time_s - FAR_S, until_s, error))
            return NULL;
        note = find_owner(&search, at, ridge);
    }
    if (!note) {
        QvScoreNote traced = qv_note_trace(source, ridge.time_s, ridge.hz);
        traced.id = TRACED_ID;
        g_array_append_val(search.notes, traced);
        note = &g_array_index(search.notes, QvScoreNote, search.notes->len - 1);
    }
    const int id = note->id;
    if (!widen(&search, note->start_s - CONTEXT_S, note->end_s + CONTEXT_S / 2, error))
        return NULL;
    g_autoptr(QvShares) shares = qv_shares_new(source, search.score);
    note = qv_shares_note(shares, id);
    QvPick *picked = g_new(QvPick, 1);
    *picked = (QvPick){{note->pitch_hz, note->start_s, note->end_s, note->level_db},
                       qv_shares_mask(shares, &note->id, 1)};
    return picked;
}
