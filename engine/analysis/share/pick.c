#include "analysis/share/pick.h"

#include "analysis/finder/finder.h"
#include "analysis/share/join.h"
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

/* A doubtful note wins a click on its fundamental from a sure note's overtone above this. */
#define LIKELY 0.25

#define TRACED_ID 1

typedef struct {
    QvSignal *source;
    QvProgress *progress;
    double tuning_hz;
    double start_s, end_s; /* all the notes that start between these are known */
    GArray *notes;         /* doubtful ones too */
} Search;

static void search_clear(Search *search)
{
    g_array_unref(search->notes);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Search, search_clear)

static bool find_between(Search *search, double start_s, double end_s, GError **error)
{
    if (start_s >= end_s || end_s <= 0 || start_s >= qv_signal_seconds(search->source))
        return true;
    g_autoptr(QvScore) found =
        qv_score_find(search->source, start_s, end_s, &search->tuning_hz, search->progress, error);
    for (int i = 0; found && i < found->count; i++) {
        qv_line_ref(found->notes[i].line);
        g_array_append_val(search->notes, found->notes[i]);
    }
    return found != NULL;
}

static bool widen(Search *search, double start_s, double end_s, GError **error)
{
    const double known_from_s = search->start_s, known_to_s = search->end_s;
    search->start_s = fmin(start_s, known_from_s);
    search->end_s = fmax(end_s, known_to_s);
    return find_between(search, start_s, known_from_s, error) &&
           find_between(search, known_to_s, end_s, error);
}

static QvScoreNote *note_of(const Search *search, guint index)
{
    return &g_array_index(search->notes, QvScoreNote, index);
}

static QvShares *share_among(const Search *search)
{
    g_autoptr(QvScore) all = qv_score_new(note_of(search, 0), (int)search->notes->len);
    g_autoptr(QvScore) counted = qv_score_new_counted(all, QV_DEFAULT_SENSITIVITY);
    return qv_shares_new(search->source, counted);
}

/* The index of the surest note whose fundamental passes through the point, or −1. */
static int find_fundamental(const Search *search, QvPoint at)
{
    int best = -1;
    double most = -INFINITY;
    for (guint i = 0; i < search->notes->len; i++) {
        const QvScoreNote *note = note_of(search, i);
        const double cents = 1200 * log2(at.hz / note->pitch_hz);
        const double off =
            fmin(fabs(cents), fabs(cents - qv_line_cents_at(note->line, at.time_s))) / ON_CENTS;
        const double outside = fmax(note->start_s - at.time_s, at.time_s - note->end_s) / ON_S;
        const double merit = note->confidence - fmax(outside, 0) - off / 4;
        if (off < 1 && outside < 1 && merit > most) {
            most = merit;
            best = (int)i;
        }
    }
    return best;
}

/* The index of the note that has the point, or −1. A careless click is snapped to `ridge`. */
static int find_owner(const Search *search, QvPoint at, QvPoint ridge)
{
    int direct = find_fundamental(search, at);
    if (direct < 0)
        direct = find_fundamental(search, ridge);
    if (direct >= 0 && note_of(search, direct)->confidence >= LIKELY)
        return direct;
    g_autoptr(QvShares) shares = share_among(search);
    const int id = qv_shares_note_at(shares, ridge, 0, true);
    for (guint i = 0; id != 0 && i < search->notes->len; i++)
        if (note_of(search, i)->id == id)
            return (int)i;
    return direct;
}

/* Joins one more piece to the note at `*index`, if there is one. */
static bool join_piece(Search *search, guint *index)
{
    QvScoreNote *note = note_of(search, *index);
    for (guint i = 0; i < search->notes->len; i++) {
        const QvScoreNote *other = note_of(search, i);
        const QvScoreNote *earlier = other->start_s < note->start_s ? other : note;
        const QvScoreNote *later = earlier == note ? other : note;
        if (!qv_note_goes_on(search->source, earlier, later))
            continue;
        const QvScoreNote joined = qv_note_join(earlier, later);
        qv_line_unref(note->line);
        *note = joined;
        g_array_remove_index(search->notes, i);
        *index -= i < *index;
        return true;
    }
    return false;
}

/* Makes the note whole, and finds all that sound with it. */
static const QvScoreNote *complete(Search *search, guint index, GError **error)
{
    do {
        const QvScoreNote *note = note_of(search, index);
        if (!widen(search, note->start_s - CONTEXT_S, note->end_s + CONTEXT_S / 2, error))
            return NULL;
    } while (join_piece(search, &index));
    note_of(search, index)->touched = true;
    return note_of(search, index);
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
    g_auto(Search) search = {source, progress, 0, until_s, until_s, qv_score_notes_new()};
    if (!widen(&search, at.time_s - NEAR_S, until_s, error))
        return NULL;
    QvPoint ridge = at;
    g_autoptr(GError) no_ridge = NULL;
    if (!qv_ridge_snap(source, &ridge, &no_ridge)) {
        const int hidden = find_fundamental(&search, at);
        if (hidden < 0 || !qv_score_note_counts(note_of(&search, hidden), QV_DEFAULT_SENSITIVITY)) {
            g_propagate_error(error, g_steal_pointer(&no_ridge));
            return NULL;
        }
    }
    int index = find_owner(&search, at, ridge);
    if (index < 0) {
        if (!widen(&search, at.time_s - FAR_S, until_s, error))
            return NULL;
        index = find_owner(&search, at, ridge);
    }
    if (index < 0) {
        QvScoreNote traced = qv_note_trace(source, ridge.time_s, ridge.hz);
        traced.id = TRACED_ID;
        index = (int)search.notes->len;
        g_array_append_val(search.notes, traced);
    }
    const QvScoreNote *note = complete(&search, index, error);
    if (!note)
        return NULL;
    g_autoptr(QvShares) shares = share_among(&search);
    QvPick *picked = g_new(QvPick, 1);
    *picked = (QvPick){{note->pitch_hz, note->start_s, note->end_s, note->level_db},
                       qv_shares_mask(shares, &note->id, 1)};
    return picked;
}
