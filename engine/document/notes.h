/* The notes of a mix: those that were found or imported, and over them a record for each that the
 * user has touched. The two are kept apart so that notes can still arrive beneath the records, and
 * so that an undo step holds only what it changed.
 *
 * Anyone may read the fields. To read and change single notes, see mix-notes.h and corrections.h.
 */
#pragma once

#include "document/table.h"
#include "document/treatment.h"

typedef enum {
    QV_NOTES_UNFINISHED, /* not all have been found yet */
    QV_NOTES_FOUND,
    QV_NOTES_IMPORTED,
} QvNotesState;

typedef struct {
    QvScoreNote note;      /* in place of the given note of its id; a copy has only the id */
    QvTreatment treatment; /* its line is owned */
    int layer_id;          /* one that is no longer there means the rest */
    int original_id;       /* the note that this one is a copy of, or 0 */
    bool corrected;        /* the user has made the note, or set its pitch or times */
    bool deleted;
} QvNoteRecord;

typedef struct {
    QvNotesState state;
    double sensitivity;
    double found_tuning_hz; /* 0 until it is known */
    QvScore *given;         /* found or imported, with the doubtful ones */
    QvTable *records;       /* of QvNoteRecord */
    QvTable *displaced;     /* those of the records that are copies or are moved in time */
    uint64_t edits_hash;    /* of all the treatments, layers and copies; 0 if there are none */
    int last_id;            /* of the notes that were not found */

    /* The notes that count, as corrected and as they were played; copies are not among them. It is
     * another object only when those change, so its `touched` may lag behind the records. */
    QvScore *score;
    uint64_t version; /* changes whenever `score` does for any reason but new `given` notes */
} QvNotes;

void qv_notes_init(QvNotes *notes);
void qv_notes_copy(QvNotes *to, const QvNotes *from);
void qv_notes_clear(QvNotes *notes);

/* NULL if there is none. */
const QvNoteRecord *qv_notes_record(const QvNotes *notes, int id);

/* A record to change and store for a note that counts: its own, or a fresh one. It borrows its
 * lines. False if there is no such note. */
bool qv_notes_draft(const QvNotes *notes, int id, QvNoteRecord *record);

int qv_notes_new_id(QvNotes *notes);

/* Keeps qv_notes_new_id from giving an id that a given note has. */
void qv_notes_reserve_id(QvNotes *notes, int id);

/* Stores a copy of `record` under its note's id, and marks the note as touched. */
void qv_notes_store(QvNotes *notes, const QvNoteRecord *record);
void qv_notes_forget(QvNotes *notes, int id);

/* Makes `score` anew, after a change to the sensitivity, to `given` or to a record's note. */
void qv_notes_renew(QvNotes *notes);

/* Whether most of `note` lies under `other`, at about its pitch. */
bool qv_note_is_under(const QvScoreNote *note, const QvScoreNote *other);

/* For history, which keeps only what cannot be made again: drops `score`, and `given` if found. */
void qv_notes_pack(QvNotes *notes);

/* Makes packed notes whole, with the found notes of `finding` unless they are imported. The score
 * of `like` is used if it is the same. */
void qv_notes_unpack(QvNotes *notes, const QvNotes *finding, const QvNotes *like);

/* Adds to `given` those of the notes whose ids it lacks. Leaves `score` alone. */
void qv_notes_add_given(QvNotes *notes, const QvScoreNote *more, int count);
