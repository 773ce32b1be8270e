/* Fitting all the notes of a block to its spectra together. Private to this folder; one thread at
 * a time. */
#pragma once

#include "analysis/share/tone.h"

/* What no partial explains is level within each group of this many bins. */
#define QV_FLOOR_BINS 16

typedef struct {
    const QvSpectra *spectra; /* borrowed */
    int count;
    QvTone *tones;
    int floor_groups;
    float *floor; /* by side, then frame, then group */
} QvFit;

/* `notes`, of QvScoreNote, are borrowed. Those that cannot sound in the spectra are left out. */
QvFit *qv_fit_new(const QvSpectra *spectra, const GPtrArray *notes);
void qv_fit_free(QvFit *fit);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvFit, qv_fit_free)

static inline float *qv_fit_floor(const QvFit *fit, int side, int frame)
{
    return fit->floor + ((ptrdiff_t)side * QV_FRAMES + frame) * fit->floor_groups;
}
