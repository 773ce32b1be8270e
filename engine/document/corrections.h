/* Putting right which notes a recording has. This changes no sound, except that of a note that has
 * been edited, whose treatment follows it. Each call takes a draft and makes its score anew, so
 * give many notes to one call. Lists of `ids` hold ints. */
#pragma once

#include "document/mix.h"

/* No split or correction makes a note shorter. */
#define QV_MIN_NOTE_S 0.01

/* Notes that the user has touched stay, whatever it is. */
void qv_mix_set_sensitivity(QvMix *mix, double sensitivity);

/* Copies the note, and returns its new id. */
int qv_mix_add_note(QvMix *mix, const QvScoreNote *note);

/* Replaces the pitch, times, line and level of the notes that have these ids. The id of a copy
 * stands for its original. */
void qv_mix_correct_notes(QvMix *mix, const QvScoreNote *notes, int count);

/* A note's treatment and its copies go with it. Deleting a copy leaves the original. */
void qv_mix_delete_notes(QvMix *mix, const GArray *ids);

/* Splits a note at a time of the recording; both halves have its treatment. Returns the id of the
 * later one, or 0 if the time is not inside the note. */
int qv_mix_split_note(QvMix *mix, int id, double time_s);

/* Makes one note of several, with the id, pitch and treatment of the longest. Returns that id, or 0
 * if there are not two. */
int qv_mix_join_notes(QvMix *mix, const GArray *ids);

/* Puts the notes of `score`, under new ids, in place of all others. Those whose sound has been
 * edited or that belong to a layer stay, and stand for the imported notes that they cover.
 * `new_ids`, unless NULL, gets the id of each note that is taken, at its index in the score. */
void qv_mix_import_notes(QvMix *mix, const QvScore *score, int *new_ids);

/* For a recording that has changed: drops the notes that were found, to be found again under a new
 * history. Those that the user has touched stay, and stand for the new ones that they cover.
 * Imported notes all stay. */
void qv_mix_forget_found(QvMix *mix);

/* Gives a new mix all the notes that were found, and the tuning if that is not 0. While editing,
 * they arrive through qv_history_add_found. */
void qv_mix_set_found(QvMix *mix, const QvScore *score, double tuning_hz);
