#include "score/score.h"

#include "base/hash.h"
#include "base/order.h"

#include <stdlib.h>

#define SAME_OCTAVES (0.5 / 12)

static void clear_note(void *note)
{
    qv_line_unref(((QvScoreNote *)note)->line);
}

GArray *qv_score_notes_new(void)
{
    GArray *notes = g_array_new(FALSE, TRUE, sizeof(QvScoreNote));
    g_array_set_clear_func(notes, clear_note);
    return notes;
}

static int by_start(const void *a, const void *b)
{
    const QvScoreNote *left = a, *right = b;
    if (left->start_s != right->start_s)
        return left->start_s > right->start_s ? 1 : -1;
    if (left->pitch_hz != right->pitch_hz)
        return left->pitch_hz > right->pitch_hz ? 1 : -1;
    return qv_order(left->id, right->id);
}

/* `places` is a hash table, at most half full, of one more than each note's index. This finds the
 * slot that holds an id, or else the empty one where it belongs. */
static int *slot_of(const QvScore *score, int id)
{
    size_t slot = qv_hash(0, (uint64_t)id) & (score->slots - 1);
    while (score->places[slot] && score->notes[score->places[slot] - 1].id != id)
        slot = (slot + 1) & (score->slots - 1);
    return &score->places[slot];
}

const QvScoreNote *qv_score_note(const QvScore *score, int id)
{
    const int place = *slot_of(score, id);
    return place ? &score->notes[place - 1] : NULL;
}

QvScore *qv_score_new(const QvScoreNote *notes, int count)
{
    QvScore *score = g_malloc(sizeof *score + count * sizeof *notes);
    score->refs = 1;
    score->count = count;
    score->latest_end_s = g_new(double, count);
    for (int i = 0; i < count; i++) {
        score->notes[i] = notes[i];
        qv_line_ref(notes[i].line);
    }
    qsort(score->notes, count, sizeof *notes, by_start);
    score->slots = qv_power_of_two_above(2.0 * count + 1);
    score->places = g_new0(int, score->slots);
    for (int i = 0; i < count; i++) {
        score->latest_end_s[i] = fmax(score->notes[i].end_s, i ? score->latest_end_s[i - 1] : 0);
        *slot_of(score, score->notes[i].id) = i + 1;
    }
    return score;
}

QvScore *qv_score_ref(QvScore *score)
{
    qv_ref_acquire(&score->refs);
    return score;
}

void qv_score_unref(QvScore *score)
{
    if (!score || !qv_ref_release(&score->refs))
        return;
    for (int i = 0; i < score->count; i++)
        clear_note(&score->notes[i]);
    g_free(score->latest_end_s);
    g_free(score->places);
    g_free(score);
}

void qv_score_span(const QvScore *score, double start_s, double end_s, int *first, int *end)
{
    int low = 0;
    for (int high = score->count; low < high;) {
        const int middle = low + (high - low) / 2;
        if (score->latest_end_s[middle] > start_s)
            high = middle;
        else
            low = middle + 1;
    }
    *first = low;
    for (int high = score->count; low < high;) {
        const int middle = low + (high - low) / 2;
        if (score->notes[middle].start_s >= end_s)
            high = middle;
        else
            low = middle + 1;
    }
    *end = low;
}

/* Ends the notes that `repeat` starts inside, in `parted`. False if it has to give way. */
static bool part_at(const QvScore *whole, const QvScoreNote *repeat, QvScoreNote *parted)
{
    int first = 0, end = 0;
    qv_score_span(whole, repeat->start_s, repeat->start_s, &first, &end);
    for (QvScoreNote *held = parted + first; held < parted + end; held++) {
        if (held->end_s <= repeat->start_s ||
            fabs(log2(held->pitch_hz / repeat->pitch_hz)) > SAME_OCTAVES)
            continue;
        if (held->touched)
            return repeat->touched;
        held->end_s = repeat->start_s;
    }
    return true;
}

QvScore *qv_score_new_parted(const QvScoreNote *notes, int count)
{
    g_autoptr(QvScore) whole = qv_score_new(notes, count);
    g_autofree QvScoreNote *parted = g_memdup2(whole->notes, count * sizeof *parted);
    bool any = false;
    for (int i = 0; i < count; i++) {
        if (parted[i].confidence >= 1 - QV_DEFAULT_SENSITIVITY)
            continue;
        any = true;
        if (!part_at(whole, &whole->notes[i], parted))
            parted[i].end_s = -INFINITY;
    }
    int kept = 0;
    for (int i = 0; i < count; i++)
        if (parted[i].end_s > -INFINITY)
            parted[kept++] = parted[i];
    return any ? qv_score_new(parted, kept) : g_steal_pointer(&whole);
}

QvScore *qv_score_new_counted(const QvScore *score, double sensitivity)
{
    g_autofree QvScoreNote *kept = g_new(QvScoreNote, score->count);
    int count = 0;
    for (int i = 0; i < score->count; i++)
        if (qv_score_note_counts(&score->notes[i], sensitivity))
            kept[count++] = score->notes[i];
    return qv_score_new_parted(kept, count);
}
