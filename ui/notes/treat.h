/* Editing the sound of the selected notes. None of this makes a layer, except the last. */
#pragma once

#include "document/mix-notes.h"
#include "model/editor.h"

typedef enum {
    QV_TREAT_SEMITONES, /* these three add to what each note has */
    QV_TREAT_GAIN,
    QV_TREAT_MOVE,
    QV_TREAT_MUTE, /* and the others replace it */
    QV_TREAT_DRIFT,
    QV_TREAT_VIBRATO,
    QV_TREAT_KEEP_FORMANTS,
    QV_TREAT_FORMANTS,
} QvTreat;

double qv_treat_value(const QvTreatment *treatment, QvTreat what);

/* Starts from the treatments in `base`, or from the present ones for NULL. `gesture` is as for
 * qv_editor_commit. */
void qv_treat_notes(QvEditor *editor, const QvMix *base, QvTreat what, double value,
                    const void *gesture);

/* Whether any of them is edited, and whether all are muted. */
bool qv_chosen_are_edited(const QvEditor *editor);
bool qv_chosen_are_muted(const QvEditor *editor);

/* Has them sound as they were played. */
void qv_treat_reset(QvEditor *editor);

/* Adds copies of these notes `later_s` after them, and selects the copies. */
void qv_treat_copy(QvEditor *editor, const GArray *ids, double later_s);

void qv_treat_make_layer(QvEditor *editor);
