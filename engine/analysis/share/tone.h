/* The model of one note within one block: a series of partials on a pitch line, each with a power
 * in every frame. Private to this folder; one thread at a time. */
#pragma once

#include "analysis/share/peak.h"
#include "analysis/share/spectra.h"

#define QV_MAX_PARTIALS 96

/* Frames count from the tone's `first`. Arrays over partials and frames hold `frames` values for
 * each partial in turn. */
typedef struct {
    const QvScoreNote *note;
    int first, frames; /* where it may sound */
    float on, off;     /* the note's start and end; they may lie outside */
    float from, until; /* notes of the same pitch end and start here; infinite if there are none */
    int partials;

    float pitch[QV_FRAMES];       /* in bins */
    float ratio[QV_MAX_PARTIALS]; /* of each partial to the pitch */
    bool steady; /* a stiff string or a bar: its pitch holds, and its ratios are not whole */
    float side[QV_MAX_SIDES]; /* how its power is shared between left and right */

    float envelope[QV_FRAMES];
    float level[QV_MAX_PARTIALS];
    float *power; /* level · envelope, and what each partial does on its own */
    QvPeak *peaks;

    /* What the latest sharing found. */
    float *heard;  /* the power that it was given */
    float *purity; /* its part in the model under its own peak, from 0 to 1 */
    float *offset; /* how many bins higher than the peak that power lay */
    float *factor; /* by which the phases correct `heard`, less 1 */
    float heard_side[QV_MAX_SIDES];

    /* The amplitude and phase of the first `low_partials`, as far as the phases have told them
     * apart from others; 0 elsewhere. */
    int low_partials;
    float complex *wave;
} QvTone;

/* False, with nothing to clear, if the note cannot sound in these spectra. */
bool qv_tone_init(QvTone *tone, const QvScoreNote *note, const QvSpectra *spectra);
void qv_tone_clear(QvTone *tone);

/* If `later` repeats the note of `earlier`, each leaves the other its time. */
void qv_tone_hand_over(QvTone *earlier, QvTone *later);

/* Makes `peaks` follow the pitch and the ratios. */
void qv_tone_place_peaks(QvTone *tone, const QvSpectra *spectra);

/* The frames from `*first` to before `*end` in which the note is held, or else the nearest one. */
void qv_tone_held_frames(const QvTone *tone, int *first, int *end);

/* Adds its partials in a frame of the spectra, times `gain`. */
void qv_tone_add(const QvTone *tone, int frame, float gain, float *spectrum);

QvTimbre qv_tone_timbre(const QvTone *tone);

static inline bool qv_tone_sounds(const QvTone *tone, int frame)
{
    return frame >= tone->first && frame < tone->first + tone->frames;
}

static inline ptrdiff_t qv_tone_index(const QvTone *tone, int partial, int frame)
{
    return (ptrdiff_t)partial * tone->frames + frame;
}
