/* Onset strength: curves that rise where a sound begins. Value i is at i / QV_STRENGTH_RATE s. */
#pragma once

#include "analysis/rhythm/mixdown.h"

#define QV_STRENGTH_RATE 160

typedef struct {
    int64_t count;
    double *flux;     /* the rise in log10 of amplitude, summed over the bands */
    double *accent;   /* the same with every octave counting alike, so that bass is heard */
    double *evidence; /* against the sound being steady noise, which stays under about 35 */
} QvStrength;

/* Has no values for silence or a very short signal. */
QvStrength *qv_strength_new(const QvMixdown *mixdown, QvStage stage, GError **error);
void qv_strength_free(QvStrength *strength);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvStrength, qv_strength_free)
