#include "document/corrections.h"

#include "document/mix-notes.h"

#include <stdlib.h>

void qv_mix_set_sensitivity(QvMix *mix, double sensitivity)
{
    mix->notes.sensitivity = qv_clamp(sensitivity, 0, 1);
    qv_notes_renew(&mix->notes);
}

/* Stores `record` with `note` in it, under the record's id. */
static void store_corrected(QvNotes *notes, QvNoteRecord record, QvScoreNote note)
{
    note.id = record.note.id;
    note.confidence = 1;
    note.end_s = fmax(note.end_s, note.start_s + QV_MIN_NOTE_S);
    record.note = note;
    record.corrected = true;
    qv_notes_store(notes, &record);
}

int qv_mix_add_note(QvMix *mix, const QvScoreNote *note)
{
    const int id = qv_notes_new_id(&mix->notes);
    store_corrected(&mix->notes, (QvNoteRecord){.note.id = id}, *note);
    qv_notes_renew(&mix->notes);
    return id;
}

/* The record of a note, or of its original. */
static bool draft_original(const QvNotes *notes, int id, QvNoteRecord *record)
{
    return qv_notes_draft(notes, id, record) &&
           (!record->original_id || qv_notes_draft(notes, record->original_id, record));
}

void qv_mix_correct_notes(QvMix *mix, const QvScoreNote *notes, int count)
{
    for (int i = 0; i < count; i++) {
        QvNoteRecord record;
        if (draft_original(&mix->notes, notes[i].id, &record))
            store_corrected(&mix->notes, record, notes[i]);
    }
    qv_notes_renew(&mix->notes);
}

static void delete_note(QvNotes *notes, int id)
{
    QvNoteRecord record;
    if (!qv_notes_draft(notes, id, &record))
        return;
    if (record.original_id)
        qv_notes_forget(notes, id);
    else
        qv_notes_store(notes, &(QvNoteRecord){.note.id = id, .deleted = true});
}

static void renew_after_deleting(QvNotes *notes)
{
    g_autoptr(GPtrArray) displaced = qv_table_list(notes->displaced);
    qv_notes_renew(notes);
    for (guint i = 0; i < displaced->len; i++) {
        const QvNoteRecord *record = displaced->pdata[i];
        if (record->original_id && !qv_score_note(notes->score, record->original_id))
            qv_notes_forget(notes, record->note.id);
    }
}

void qv_mix_delete_notes(QvMix *mix, const GArray *ids)
{
    for (guint i = 0; i < ids->len; i++)
        delete_note(&mix->notes, g_array_index(ids, int, i));
    renew_after_deleting(&mix->notes);
}

/* The note that spans two times with the pitch `pitch_hz`. At each moment it follows the line of
 * the latest of `parts` to have begun. The caller owns its line. */
static QvScoreNote retrace(const QvScoreNote *parts, int count, double start_s, double end_s,
                           double pitch_hz)
{
    QvScoreNote note = {
        .start_s = start_s, .end_s = end_s, .pitch_hz = pitch_hz, .level_db = parts->level_db};
    const double origin_s = parts->line ? parts->line->start_s : start_s;
    const double first_s = origin_s + QV_LINE_STEP_S * floor((start_s - origin_s) / QV_LINE_STEP_S);
    note.line = qv_line_new(first_s, (int)ceil((end_s - first_s) / QV_LINE_STEP_S) + 1);
    for (int i = 0, p = 0; i < note.line->count; i++) {
        const double time_s = first_s + i * QV_LINE_STEP_S;
        while (p + 1 < count && parts[p + 1].start_s <= time_s)
            note.level_db = fmax(note.level_db, parts[++p].level_db);
        const double cents =
            qv_line_cents_at(parts[p].line, time_s) + 1200 * log2(parts[p].pitch_hz / pitch_hz);
        note.line->cents[i] = (int16_t)lround(qv_clamp(cents, INT16_MIN, INT16_MAX));
    }
    return note;
}

static int by_cents(const void *a, const void *b)
{
    return *(const int16_t *)a - *(const int16_t *)b;
}

static double middle_hz(const QvScoreNote *note)
{
    const QvLine *line = note->line;
    g_autofree int16_t *cents = g_memdup2(line->cents, line->count * sizeof *line->cents);
    qsort(cents, line->count, sizeof *cents, by_cents);
    const int middle = line->count / 2;
    return note->pitch_hz * exp2(cents[middle] / 1200.0);
}

/* A note is often split because it was two, so each half takes the pitch that it has itself. */
static void store_half(QvNotes *notes, QvNoteRecord record, const QvScoreNote *whole,
                       double start_s, double end_s)
{
    const QvScoreNote rough = retrace(whole, 1, start_s, end_s, whole->pitch_hz);
    /* A drawn line is measured from the pitch, which therefore stays. */
    const QvScoreNote half = retrace(whole, 1, start_s, end_s,
                                     record.treatment.line ? whole->pitch_hz : middle_hz(&rough));
    store_corrected(notes, record, half);
    qv_line_unref(half.line);
    qv_line_unref(rough.line);
}

int qv_mix_split_note(QvMix *mix, int id, double time_s)
{
    QvNotes *notes = &mix->notes;
    QvNoteRecord early;
    if (!draft_original(notes, id, &early) || time_s < early.note.start_s + QV_MIN_NOTE_S ||
        time_s > early.note.end_s - QV_MIN_NOTE_S)
        return 0;
    QvNoteRecord late = early;
    int later_id = late.note.id = qv_notes_new_id(notes);
    store_half(notes, late, &early.note, time_s, early.note.end_s);
    store_half(notes, early, &early.note, early.note.start_s, time_s);
    g_autoptr(GPtrArray) displaced = qv_table_list(notes->displaced);
    for (guint i = 0; i < displaced->len; i++) {
        QvNoteRecord copy = *(const QvNoteRecord *)displaced->pdata[i];
        if (copy.original_id != early.note.id)
            continue;
        const bool asked_for = copy.note.id == id;
        copy.original_id = late.note.id;
        copy.note.id = qv_notes_new_id(notes);
        later_id = asked_for ? copy.note.id : later_id;
        qv_notes_store(notes, &copy);
    }
    qv_notes_renew(notes);
    return later_id;
}

int qv_mix_join_notes(QvMix *mix, const GArray *ids)
{
    g_autoptr(GArray) chosen = qv_mix_notes_of(mix, ids);
    g_autoptr(GArray) played = g_array_new(FALSE, FALSE, sizeof(QvScoreNote));
    for (guint i = 0; i < chosen->len; i++)
        g_array_append_val(played, *g_array_index(chosen, QvMixNote, i).note);
    g_autoptr(QvScore) parts = qv_score_new((const QvScoreNote *)played->data, (int)played->len);
    if (parts->count < 2 || parts->notes[0].id == parts->notes[parts->count - 1].id)
        return 0;
    const QvScoreNote *longest = parts->notes;
    for (const QvScoreNote *part = parts->notes; part < parts->notes + parts->count; part++)
        if (part->end_s - part->start_s > longest->end_s - longest->start_s)
            longest = part;
    QvNoteRecord record;
    if (!qv_notes_draft(&mix->notes, longest->id, &record))
        return 0;
    const QvScoreNote joined = retrace(parts->notes, parts->count, parts->notes[0].start_s,
                                       parts->latest_end_s[parts->count - 1], longest->pitch_hz);
    store_corrected(&mix->notes, record, joined);
    qv_line_unref(joined.line);
    for (int i = 0; i < parts->count; i++)
        if (parts->notes[i].id != longest->id)
            delete_note(&mix->notes, parts->notes[i].id);
    renew_after_deleting(&mix->notes);
    return longest->id;
}

/* Forgets the records that make no difference to the sound. */
static void keep_edited(QvMix *mix)
{
    g_autoptr(GPtrArray) records = qv_table_list(mix->notes.records);
    g_autoptr(GHashTable) originals = g_hash_table_new(NULL, NULL);
    for (guint i = 0; i < records->len; i++)
        g_hash_table_add(originals,
                         GINT_TO_POINTER(((const QvNoteRecord *)records->pdata[i])->original_id));
    for (guint i = 0; i < records->len; i++) {
        const QvNoteRecord *record = records->pdata[i];
        if (qv_treatment_is_neutral(&record->treatment) && !record->original_id &&
            qv_mix_index(mix, record->layer_id) < 0 &&
            !g_hash_table_contains(originals, GINT_TO_POINTER(record->note.id)))
            qv_notes_forget(&mix->notes, record->note.id);
    }
}

static bool is_covered(const QvScore *score, const QvScoreNote *note)
{
    int first = 0, end = 0;
    qv_score_span(score, note->start_s, note->end_s, &first, &end);
    for (int i = first; i < end; i++)
        if (qv_note_is_under(note, &score->notes[i]) || qv_note_is_under(&score->notes[i], note))
            return true;
    return false;
}

static void replace_given(QvNotes *notes, const QvScoreNote *given, int count, QvNotesState state)
{
    QvScore *score = qv_score_new(given, count);
    qv_score_unref(notes->given);
    notes->given = score;
    notes->state = state;
    qv_notes_renew(notes);
}

void qv_mix_import_notes(QvMix *mix, const QvScore *score, int *new_ids)
{
    keep_edited(mix);
    replace_given(&mix->notes, NULL, 0, QV_NOTES_IMPORTED);
    g_autofree QvScoreNote *given = g_new(QvScoreNote, score->count + 1);
    int count = 0;
    for (int i = 0; i < score->count; i++) {
        if (is_covered(mix->notes.score, &score->notes[i]))
            continue;
        given[count] = score->notes[i];
        given[count].id = qv_notes_new_id(&mix->notes);
        if (new_ids)
            new_ids[i] = given[count].id;
        count++;
    }
    replace_given(&mix->notes, given, count, QV_NOTES_IMPORTED);
}

void qv_mix_forget_found(QvMix *mix)
{
    QvNotes *notes = &mix->notes;
    if (notes->state == QV_NOTES_IMPORTED)
        return;
    g_autoptr(GPtrArray) records = qv_table_list(notes->records);
    for (guint i = 0; i < records->len; i++) {
        QvNoteRecord record = *(const QvNoteRecord *)records->pdata[i];
        record.corrected = !record.deleted && !record.original_id;
        qv_notes_store(notes, &record);
    }
    if (mix->tuning_hz == notes->found_tuning_hz)
        mix->tuning_hz = QV_STANDARD_TUNING_HZ;
    notes->found_tuning_hz = 0;
    replace_given(notes, NULL, 0, QV_NOTES_UNFINISHED);
}

void qv_mix_set_found(QvMix *mix, const QvScore *score, double tuning_hz)
{
    for (int i = 0; i < score->count; i++)
        qv_notes_reserve_id(&mix->notes, score->notes[i].id);
    replace_given(&mix->notes, score->notes, score->count, QV_NOTES_FOUND);
    if (tuning_hz > 0)
        mix->tuning_hz = mix->notes.found_tuning_hz = tuning_hz;
}
