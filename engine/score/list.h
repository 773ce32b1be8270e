/* Notes as files hold them: a plain list, each with the name of its part. One thread at a time. */
#pragma once

#include "score/score.h"

/* Past these, a file of notes is refused. */
#define QV_MAX_NOTE_FILE_BYTES (32 << 20)
#define QV_MAX_LISTED_NOTES 500000
#define QV_MAX_NOTE_TIME_S 1e6

/* The length that a note gets when its file gives it none. */
#define QV_INSTANT_NOTE_S 0.01

typedef struct {
    QvScoreNote note;
    const char *part; /* one of the list's `parts`; empty for a note that is in none */
    /* The part's name only tells the note's pitch. Such notes share one MIDI track with those that
     * are in no part, and are labelled with the pitch that they have now. */
    bool loose;
} QvListedNote;

typedef struct {
    double tuning_hz; /* of A4, between keys and pitches */
    GArray *notes;    /* of QvListedNote, in any order */
    GPtrArray *parts; /* each name once, in order of first use; equal names are equal pointers */
    GHashTable *part_set;
    char *warning; /* what a reader left out, or NULL */
} QvNoteList;

QvNoteList *qv_note_list_new(double tuning_hz);
void qv_note_list_free(QvNoteList *list);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvNoteList, qv_note_list_free)

/* Copies the note and the name, which may be NULL. The result lasts until the next is added. */
QvListedNote *qv_note_list_add(QvNoteList *list, const QvScoreNote *note, const char *part);

static inline const QvListedNote *qv_note_list_at(const QvNoteList *list, guint index)
{
    return &g_array_index(list->notes, QvListedNote, index);
}

/* Adds to the list's warning. */
void qv_note_list_warn(QvNoteList *list, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* The notes of a score, in no part. */
QvNoteList *qv_note_list_new_from_score(const QvScore *score, double tuning_hz);

/* A score in which the note at each index of the list has the id index + 1. */
QvScore *qv_note_list_score(const QvNoteList *list);
