#include "document/notes.h"

#include "analysis/finder/finder.h"
#include "base/hash.h"

#define SAME_SEMITONES 0.5

void qv_notes_init(QvNotes *notes)
{
    *notes = (QvNotes){.sensitivity = QV_DEFAULT_SENSITIVITY, .given = qv_score_new(NULL, 0)};
    qv_notes_renew(notes);
}

void qv_notes_copy(QvNotes *to, const QvNotes *from)
{
    *to = *from;
    qv_table_ref(to->records);
    qv_table_ref(to->displaced);
    if (to->given)
        qv_score_ref(to->given);
    if (to->score)
        qv_score_ref(to->score);
}

void qv_notes_clear(QvNotes *notes)
{
    g_clear_pointer(&notes->score, qv_score_unref);
    g_clear_pointer(&notes->given, qv_score_unref);
    g_clear_pointer(&notes->records, qv_table_unref);
    g_clear_pointer(&notes->displaced, qv_table_unref);
}

const QvNoteRecord *qv_notes_record(const QvNotes *notes, int id)
{
    return qv_table_find(notes->records, id);
}

bool qv_notes_draft(const QvNotes *notes, int id, QvNoteRecord *record)
{
    const QvNoteRecord *own = qv_notes_record(notes, id);
    const QvScoreNote *note = own ? &own->note : qv_score_note(notes->score, id);
    if (note)
        *record = own ? *own : (QvNoteRecord){.note = *note};
    return note && !record->deleted;
}

void qv_notes_reserve_id(QvNotes *notes, int id)
{
    if (id < QV_FIRST_FOUND_ID)
        notes->last_id = MAX(notes->last_id, id);
}

int qv_notes_new_id(QvNotes *notes)
{
    do
        notes->last_id++;
    while (qv_notes_record(notes, notes->last_id));
    return notes->last_id;
}

static void clear_record(void *data)
{
    QvNoteRecord *record = data;
    qv_line_unref(record->note.line);
    qv_line_unref(record->treatment.line);
}

static uint64_t sound_hash(const QvNoteRecord *record)
{
    if (!record ||
        (qv_treatment_is_neutral(&record->treatment) && !record->layer_id && !record->original_id))
        return 0;
    const uint64_t hash = qv_hash(qv_treatment_hash(&record->treatment), record->note.id);
    return qv_hash(qv_hash(hash, record->layer_id), record->original_id);
}

void qv_notes_store(QvNotes *notes, const QvNoteRecord *record)
{
    QvNoteRecord *kept = g_atomic_rc_box_new(QvNoteRecord);
    *kept = *record;
    const bool displaced = kept->original_id != 0 || kept->treatment.move_s != 0;
    kept->note.touched = true;
    qv_line_ref(kept->note.line);
    qv_line_ref(kept->treatment.line);
    notes->edits_hash ^= sound_hash(qv_notes_record(notes, kept->note.id)) ^ sound_hash(kept);
    qv_table_set(&notes->displaced, kept->note.id, displaced ? g_atomic_rc_box_acquire(kept) : NULL,
                 clear_record);
    qv_table_set(&notes->records, kept->note.id, kept, clear_record);
}

void qv_notes_forget(QvNotes *notes, int id)
{
    notes->edits_hash ^= sound_hash(qv_notes_record(notes, id));
    qv_table_set(&notes->displaced, id, NULL, clear_record);
    qv_table_set(&notes->records, id, NULL, clear_record);
}

bool qv_note_is_under(const QvScoreNote *note, const QvScoreNote *other)
{
    const double shared_s = fmin(note->end_s, other->end_s) - fmax(note->start_s, other->start_s);
    return 2 * shared_s > note->end_s - note->start_s &&
           fabs(12 * log2(note->pitch_hz / other->pitch_hz)) < SAME_SEMITONES;
}

/* A found note that the user has drawn another over would take half of that one's sound. */
static void hide_under(const QvScore *given, const QvScoreNote *note, bool *hidden)
{
    int first = 0, end = 0;
    qv_score_span(given, note->start_s, note->end_s, &first, &end);
    for (int i = first; i < end; i++)
        hidden[i] = hidden[i] || qv_note_is_under(&given->notes[i], note);
}

static void make_score(QvNotes *notes)
{
    const QvScore *given = notes->given;
    g_autoptr(GPtrArray) records = qv_table_list(notes->records);
    g_autofree bool *hidden = g_new0(bool, given->count + 1);
    g_autofree QvScoreNote *kept = g_new(QvScoreNote, given->count + records->len + 1);
    int count = 0;
    for (guint i = 0; i < records->len; i++) {
        const QvNoteRecord *record = records->pdata[i];
        if (record->deleted || record->original_id != 0)
            continue;
        kept[count++] = record->note;
        if (record->corrected && notes->state != QV_NOTES_IMPORTED)
            hide_under(given, &record->note, hidden);
    }
    for (int i = 0; i < given->count; i++)
        if (!hidden[i] && qv_score_note_counts(&given->notes[i], notes->sensitivity) &&
            !qv_notes_record(notes, given->notes[i].id))
            kept[count++] = given->notes[i];
    QvScore *score = qv_score_new_parted(kept, count);
    g_clear_pointer(&notes->score, qv_score_unref);
    notes->score = score;
}

void qv_notes_renew(QvNotes *notes)
{
    static _Atomic uint64_t versions;
    notes->version = ++versions;
    make_score(notes);
}

void qv_notes_pack(QvNotes *notes)
{
    g_clear_pointer(&notes->score, qv_score_unref);
    if (notes->state != QV_NOTES_IMPORTED)
        g_clear_pointer(&notes->given, qv_score_unref);
}

void qv_notes_unpack(QvNotes *notes, const QvNotes *finding, const QvNotes *like)
{
    notes->found_tuning_hz = finding->found_tuning_hz;
    if (notes->state != QV_NOTES_IMPORTED) {
        notes->state = finding->state;
        notes->given = qv_score_ref(finding->given);
    }
    if (like->version == notes->version && like->given == notes->given)
        notes->score = qv_score_ref(like->score);
    else
        make_score(notes);
}

void qv_notes_add_given(QvNotes *notes, const QvScoreNote *more, int count)
{
    QvScore *old = notes->given;
    g_autofree QvScoreNote *all = g_new(QvScoreNote, old->count + count + 1);
    int total = old->count;
    memcpy(all, old->notes, total * sizeof *all);
    for (int i = 0; i < count; i++)
        if (!qv_score_note(old, more[i].id))
            all[total++] = more[i];
    if (total == old->count)
        return;
    notes->given = qv_score_new(all, total);
    qv_score_unref(old);
}
