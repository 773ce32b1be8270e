/* The notes of a mix as the user meets them, and edits to their sound. None of these makes a new
 * score, so they are cheap however many notes there are. Lists of `ids` hold ints; an id that names
 * no note is passed over. Those that change a mix take a draft. */
#pragma once

#include "document/mix.h"

/* Borrowed from a mix, until that is changed. */
typedef struct {
    int id;
    const QvScoreNote *note;      /* as it was played; a copy shares that of its original */
    const QvTreatment *treatment; /* its own; never NULL */
    const QvLayer *layer;         /* that it belongs to, or the rest */
    double semitones, move_s;     /* where it sounds: with its layer's and the recording's */
    bool touched;
} QvMixNote;

static inline bool qv_mix_note_is_copy(const QvMixNote *note)
{
    return note->id != note->note->id;
}

/* False if no note that counts has the id. */
bool qv_mix_note(const QvMix *mix, int id, QvMixNote *note);

/* Of QvMixNote: those that were played or now sound between the two times. They come in order of
 * start, except that copies and notes that are moved in time come last. */
GArray *qv_mix_notes_between(const QvMix *mix, double start_s, double end_s);

/* Of QvMixNote: those that have the ids, or all for NULL. */
GArray *qv_mix_notes_of(const QvMix *mix, const GArray *ids);

/* The ids of the notes that belong to a layer, rising. */
GArray *qv_mix_ids_in_layer(const QvMix *mix, int layer_id);

/* Replaces a note's treatment, keeping the values within their ranges; NULL resets it. Takes its
 * own reference to the line. Call it for each of many notes. */
void qv_mix_treat_note(QvMix *mix, int id, const QvTreatment *treatment);

/* Redraws a note's pitch line along `points`, which are where the note is to sound, in the order of
 * the stroke. Elsewhere it keeps the line that it sounds with now. */
void qv_mix_draw_line(QvMix *mix, int id, const QvPoint *points, int count);

/* A note that sounds like the given one, `later_s` after it, as well. Returns its id, or 0. */
int qv_mix_copy_note(QvMix *mix, int id, double later_s);

/* Hands notes to a layer, or back to the rest. Their sound then starts out in that layer's mask,
 * whose shapes add to it and take from it. They take on the layer's treatment on top of their own.
 */
void qv_mix_assign_notes(QvMix *mix, const GArray *ids, int layer_id);

/* A new layer on top that holds the notes. A NULL name is numbered. */
QvLayer *qv_mix_add_notes_layer(QvMix *mix, const char *name, const GArray *ids);

/* A layer just above the given one that sounds like it, `later_s` after it, as well. */
QvLayer *qv_mix_copy_layer(QvMix *mix, int index, double later_s);
