#include "analysis/finder/finder.h"

#include "analysis/finder/features.h"
#include "analysis/finder/listen.h"
#include "analysis/finder/measure.h"
#include "analysis/finder/survey.h"
#include "analysis/finder/twelfth.h"
#include "analysis/finder/twins.h"
#include "base/parallel.h"
#include "base/text.h"

#define BLOCK_S ((double)QV_BLOCK_FRAMES * QV_FEATURE_HOP / QV_FEATURE_RATE)
#define BLOCKS_A_THREAD 2
#define MOST_AT_ONCE 32

/* How far measuring may take a note from the network's pitch, which neighbours cannot mislead. */
#define MOST_CORRECTION_CENTS 45

struct QvFinder {
    QvSignal *mono;
    QvActivity *activity;
    double tuning_hz;
    double grid_hz; /* the tuning, moved by whole semitones to near 440 */
    int64_t blocks, given_count;
    bool *given;
};

QvFinder *qv_finder_new(QvSignal *signal, double tuning_hz)
{
    QvFinder *finder = g_new0(QvFinder, 1);
    finder->mono = qv_listen_mono(signal);
    const QvSurvey survey = qv_survey(finder->mono);
    finder->tuning_hz = tuning_hz > 0 ? tuning_hz : survey.tuning_hz;
    finder->grid_hz = qv_pitch_hz(round(qv_pitch_key(440, finder->tuning_hz)), finder->tuning_hz);
    finder->activity = qv_activity_new(finder->mono, finder->grid_hz, survey.loudness);
    finder->blocks = qv_activity_blocks(finder->activity);
    finder->given = g_new0(bool, finder->blocks);
    return finder;
}

void qv_finder_free(QvFinder *finder)
{
    if (!finder)
        return;
    qv_activity_free(finder->activity);
    qv_signal_unref(finder->mono);
    g_free(finder->given);
    g_free(finder);
}

double qv_finder_tuning_hz(const QvFinder *finder)
{
    return finder->tuning_hz;
}

double qv_finder_done(const QvFinder *finder)
{
    return finder->blocks > 0 ? (double)finder->given_count / (double)finder->blocks : 1;
}

typedef struct {
    QvFinder *finder;
    int count, needed_count;
    int64_t blocks[MOST_AT_ONCE], needed[3 * MOST_AT_ONCE];
    GArray *notes[MOST_AT_ONCE];
} Batch;

/* Adds a block that is still to be given, if there is room. */
static void want(Batch *batch, int64_t block)
{
    QvFinder *finder = batch->finder;
    if (batch->count >= MIN(BLOCKS_A_THREAD * qv_parallel_threads(), MOST_AT_ONCE) || block < 0 ||
        block >= finder->blocks || finder->given[block])
        return;
    finder->given[block] = true;
    finder->given_count++;
    batch->blocks[batch->count++] = block;
    for (int64_t near = block - 1; near <= block + 1; near++) {
        int at = 0;
        while (at < batch->needed_count && batch->needed[at] != near)
            at++;
        batch->needed[at] = near;
        batch->needed_count = MAX(batch->needed_count, at + 1);
    }
}

static void prepare(int64_t index, void *data)
{
    const Batch *batch = data;
    qv_activity_prepare(batch->finder->activity, batch->needed[index]);
}

static bool outlasts(const QvScoreNote *note, const QvHeard *heard)
{
    const QvHeard needed = qv_measure_span(note->start_s, note->end_s);
    return needed.start + needed.count > heard->start + heard->count;
}

/* Only the notes that outlast the block's own samples need the recording to be read again. */
static void decode(int64_t index, void *data)
{
    Batch *batch = data;
    const QvFinder *finder = batch->finder;
    GArray *found = batch->notes[index] =
        qv_decode_block(finder->activity, batch->blocks[index], finder->grid_hz);
    const QvHeard kept = qv_activity_heard(finder->activity, batch->blocks[index]);
    QvScoreNote *notes = (QvScoreNote *)found->data;
    double late_start_s = INFINITY, late_end_s = 0;
    for (guint i = 0; i < found->len; i++) {
        notes[i].end_s = fmax(fmin(notes[i].end_s, qv_signal_seconds(finder->mono)),
                              notes[i].start_s + QV_LINE_STEP_S / 2);
        if (outlasts(&notes[i], &kept)) {
            late_start_s = fmin(late_start_s, notes[i].start_s);
            late_end_s = fmax(late_end_s, notes[i].end_s);
        }
    }
    QvHeard late = late_end_s > 0 ? qv_measure_span(late_start_s, late_end_s) : (QvHeard){0};
    g_autofree float *samples =
        late.count > 0 ? qv_listen(finder->mono, late.start, late.count) : NULL;
    late.samples = samples;
    g_autofree QvScoreNote *twelfths = g_new(QvScoreNote, found->len);
    int count = 0;
    for (guint i = 0; i < found->len; i++) {
        const QvHeard *heard = outlasts(&notes[i], &kept) ? &late : &kept;
        qv_measure(heard, MOST_CORRECTION_CENTS, &notes[i], NULL);
        if (notes[i].id > 0 &&
            qv_twelfth_find(finder->activity, heard, &notes[i], finder->grid_hz, &twelfths[count]))
            qv_measure(heard, MOST_CORRECTION_CENTS, &twelfths[count++], NULL);
    }
    for (int i = 0; i < count; i++)
        qv_twelfth_add(&twelfths[i], found);
    qv_twins_part(found);
}

static bool is_given(const QvFinder *finder, int64_t block)
{
    return block < 0 || block >= finder->blocks || finder->given[block];
}

/* Takes over `from`. */
static void move_notes(GArray *from, GArray *to)
{
    gsize count = 0;
    g_autofree QvScoreNote *some = g_array_steal(from, &count);
    g_array_append_vals(to, some, (guint)count);
    g_array_unref(from);
}

static GArray *run_batch(Batch *batch)
{
    const QvFinder *finder = batch->finder;
    qv_parallel_for(batch->needed_count, prepare, batch);
    qv_parallel_for(batch->count, decode, batch);
    for (const int64_t *near = batch->needed; near < batch->needed + batch->needed_count; near++)
        if (is_given(finder, *near - 1) && is_given(finder, *near) && is_given(finder, *near + 1))
            qv_activity_drop(finder->activity, *near);
    GArray *notes = qv_score_notes_new();
    for (int i = 0; i < batch->count; i++)
        move_notes(batch->notes[i], notes);
    return notes;
}

/* A start may lie half a frame before its block. */
static int64_t block_at(const QvFinder *finder, double time_s)
{
    return qv_floor_within((time_s + QV_LINE_STEP_S / 2) / BLOCK_S, 0, MAX(finder->blocks - 1, 0));
}

GArray *qv_finder_next(QvFinder *finder, double start_s, double end_s)
{
    const int64_t first = block_at(finder, start_s), last = block_at(finder, end_s);
    Batch batch = {.finder = finder};
    for (int64_t block = first; block <= last; block++)
        want(&batch, block);
    const bool view_done = batch.count == 0;
    for (int64_t away = 1; view_done && away <= finder->blocks; away++) {
        want(&batch, last + away);
        want(&batch, first - away);
    }
    return run_batch(&batch);
}

static int64_t count_missing(const QvFinder *finder, double start_s, double end_s)
{
    int64_t count = 0;
    for (int64_t block = block_at(finder, start_s); block <= block_at(finder, end_s); block++)
        count += !is_given(finder, block);
    return count;
}

bool qv_finder_collect(QvFinder *finder, double start_s, double end_s, GArray *notes,
                       QvProgress *progress, GError **error)
{
    start_s -= QV_LINE_STEP_S;
    const int64_t count = count_missing(finder, start_s, end_s);
    for (int64_t left = count; left > 0;) {
        move_notes(qv_finder_next(finder, start_s, end_s), notes);
        left = count_missing(finder, start_s, end_s);
        if (!qv_progress_report(progress, 1 - (double)left / (double)count, error))
            return false;
    }
    return true;
}

QvScore *qv_score_find(QvSignal *signal, double start_s, double end_s, double *tuning_hz,
                       QvProgress *progress, GError **error)
{
    g_autoptr(QvFinder) finder = qv_finder_new(signal, *tuning_hz);
    g_autoptr(GArray) found = qv_score_notes_new();
    *tuning_hz = finder->tuning_hz;
    if (!qv_finder_collect(finder, start_s, end_s, found, progress, error) ||
        !qv_signal_check(signal, error))
        return NULL;
    QvScoreNote *notes = (QvScoreNote *)found->data;
    for (guint i = found->len; i-- > 0;)
        if (notes[i].start_s < start_s || notes[i].start_s >= end_s)
            g_array_remove_index_fast(found, i);
    return qv_score_new(notes, (int)found->len);
}
