/* Selecting notes, and sounding them. Lists of `ids` hold ints. */
#pragma once

#include "model/editor.h"
#include "picture/bars.h"
#include "score/voices.h"

typedef enum {
    QV_CHOOSE_ONLY,
    QV_CHOOSE_TOO,
    QV_CHOOSE_NOT,
} QvChoice;

GArray *qv_ids_new_one(int id);

/* Changes the selection `before`, which is usually the present one. Takes up the note tool if the
 * tool is not one for notes. */
void qv_choose_notes(QvEditor *editor, const GArray *before, const GArray *ids, QvChoice how);
void qv_choose_one(QvEditor *editor, int id, QvChoice how);

/* Those that start or sound between two times. */
void qv_choose_between(QvEditor *editor, double start_s, double end_s, QvChoice how);
void qv_choose_others(QvEditor *editor);

/* Those that sound on a key, or with `any_octave` on its pitch class. */
void qv_choose_key(QvEditor *editor, int key, bool any_octave, QvChoice how);

/* Sets the keys on which selected notes sound. */
void qv_chosen_keys(const QvEditor *editor, bool keys[QV_NAMED_KEYS]);

/* Those on the same keys, or pitch classes, as the selected ones. */
void qv_choose_same(QvEditor *editor, bool any_octave);

/* The melody or the bass line. */
void qv_choose_role(QvEditor *editor, QvRole role);

/* Those that sound like the selected ones, once a job has found them. */
void qv_choose_alike(QvEditor *editor);

/* The next note or the one before, by start and then pitch; from the playhead if none is selected.
 */
void qv_choose_next(QvEditor *editor, int direction, QvChoice how);

/* A note alone, once. In transcribing it is the pitch that is written for it. */
void qv_choose_sound(QvEditor *editor, int id);

/* The selected notes in their place in the music, as for qv_transport_audition. */
void qv_chosen_audition(QvEditor *editor, double time_s, bool held);
