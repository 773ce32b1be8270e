/* What is done to the sound of one note. Any thread may call these. */
#pragma once

#include "score/score.h"

#define QV_MAX_MOVE_S 1e6

/* All zero leaves the note as it was played. */
typedef struct {
    double semitones, gain_db;
    bool mute, keep_formants;
    double formant_semitones;
    double less_drift, less_vibrato; /* the share of each that is taken out, from 0 to 1 */
    QvLine *line;                    /* drawn in place of the note's own; may be NULL */
    double move_s;                   /* it sounds this much later */
} QvTreatment;

bool qv_treatment_is_neutral(const QvTreatment *treatment);

/* Whether the pitch line is drawn or steadied. */
bool qv_treatment_bends(const QvTreatment *treatment);

/* Equal for two treatments only if they are the same. */
uint64_t qv_treatment_hash(const QvTreatment *treatment);

/* The note's pitch line as it sounds: drawn or its own, then steadied. Like those it is in cents
 * from the note's pitch, without the interval, and at the times when it was played. The caller owns
 * it; NULL is flat. */
QvLine *qv_treatment_new_line(const QvTreatment *treatment, const QvScoreNote *note);
