/* The notes of a recording as it was played, indexed by time. What the user does to their sound is
 * the document's business. Immutable and counted; any thread may use one. */
#pragma once

#include "score/line.h"
#include "score/note.h"

#define QV_DEFAULT_SENSITIVITY 0.5

typedef struct {
    int id;       /* above 0; stays with the note through corrections */
    bool touched; /* the user has corrected or edited it, so it counts at any sensitivity */
    double start_s, end_s;
    double pitch_hz;   /* the middle of its line */
    double level_db;   /* of its strongest partial; a sine of amplitude 1 reads 0 */
    double confidence; /* from 0 to 1; 1 for a note that was given */
    QvLine *line;      /* owned; may be NULL */
} QvScoreNote;

typedef struct {
    atomic_int refs;
    int count;
    double *latest_end_s; /* of each note and all before it */
    int *places;          /* for qv_score_note */
    size_t slots;
    QvScoreNote notes[]; /* by start, then pitch, then id */
} QvScore;

/* An empty array of QvScoreNote that owns their lines. */
GArray *qv_score_notes_new(void);

/* Copies the notes, which may come in any order, and takes its own references. */
QvScore *qv_score_new(const QvScoreNote *notes, int count);
QvScore *qv_score_ref(QvScore *score);
void qv_score_unref(QvScore *score);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvScore, qv_score_unref)

/* NULL if there is none of that id. */
const QvScoreNote *qv_score_note(const QvScore *score, int id);

/* Every note that sounds between the two times lies from `*first` to before `*end`. Others may lie
 * among them. */
void qv_score_span(const QvScore *score, double start_s, double end_s, int *first, int *end);

/* Whether a note counts at a sensitivity from 0 to 1. */
static inline bool qv_score_note_counts(const QvScoreNote *note, double sensitivity)
{
    return note->touched || note->confidence >= 1 - sensitivity;
}

/* As qv_score_new, for notes that count. A doubtful note that starts inside another of its pitch is
 * a repeat, and ends that one; if only that one is touched, the repeat is left out. */
QvScore *qv_score_new_parted(const QvScoreNote *notes, int count);

/* Only the notes that count, parted in that way. */
QvScore *qv_score_new_counted(const QvScore *score, double sensitivity);
