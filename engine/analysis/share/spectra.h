/* The short-time spectra of one block and its margins, to which the notes are fitted. Private to
 * this folder; one thread at a time. */
#pragma once

#include "analysis/share/slab.h"
#include "fft/fft.h"

/* One frame for each column. */
#define QV_FRAMES (QV_SLAB_COLUMNS + 2 * QV_SLAB_MARGIN)

/* The length of the Hann window, in frames. */
#define QV_WINDOW_FRAMES 6

/* Bins whose phases are kept too: those below 1.6 kHz. */
#define QV_LOW_BINS (32 * QV_WINDOW_FRAMES)

/* Each spectrum has this many zeros before and after it, so that a peak may hang over its ends. */
#define QV_SPECTRUM_PAD 32

/* No power in the model is less. The greatest sample of the block counts as 1. */
#define QV_LEAST_POWER 1e-14F

#define QV_MAX_SIDES 2

typedef struct {
    double start_s; /* the middle of the first frame */
    double frame_s, bin_hz;
    int bins, stride;
    int sides;                  /* 2 if left and right differ, or else 1 */
    float *power[QV_MAX_SIDES]; /* see qv_spectra_frame */
    float *total;               /* of the sides */
    float complex *low;         /* QV_LOW_BINS a frame, with phases taken at its middle */
} QvSpectra;

/* NULL if the block is silent. Channels past the second are counted to the sides in turn. */
QvSpectra *qv_spectra_new(QvSignal *source, int64_t block);
void qv_spectra_free(QvSpectra *spectra);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvSpectra, qv_spectra_free)

/* Bin 0 of a frame, in an array that is laid out as `power` is. */
static inline float *qv_spectra_frame(const QvSpectra *spectra, float *array, int frame)
{
    return array + (ptrdiff_t)frame * spectra->stride + QV_SPECTRUM_PAD;
}
