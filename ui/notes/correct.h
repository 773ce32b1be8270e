/* Correcting the transcription: which notes the recording has. This never changes the sound, so
 * notes whose sound is edited are passed over, with a message. All but the first act on the
 * selected notes. */
#pragma once

#include "model/editor.h"

/* Adds the note that sounds at a point of the canvas, and selects it. */
void qv_correct_add(QvEditor *editor, double x, double y);

void qv_correct_remove(QvEditor *editor);

typedef struct {
    int semitones;
    double start_s, end_s; /* how much later */
} QvCorrection;

/* Starts from the notes in `base`, or from the present ones for NULL. */
void qv_correct_notes(QvEditor *editor, const QvMix *base, QvCorrection correction,
                      const void *gesture);

/* Where `time_s` is inside them. If it is in none, each is split in its middle. */
void qv_correct_split(QvEditor *editor, double time_s);

/* One note is joined to the next on its key. */
void qv_correct_join(QvEditor *editor);
