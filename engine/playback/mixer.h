/* What runs on the audio thread: it adds the music, an audition and the keys of the keyboard, and
 * meters the sum. It never allocates, locks or waits. */
#pragma once

#include "playback/deck.h"

enum {
    QV_LANE_MUSIC,
    QV_LANE_AUDITION,
    QV_LANES,
};

typedef struct {
    /* Set before the stream starts. */
    QvStreamFormat format;
    _Atomic double latency_s;

    QvDeck decks[QV_LANES];

    /* To the audio thread. */
    _Atomic double tone_hz;
    atomic_int tone_serial;

    /* From the audio thread. */
    _Atomic int64_t callbacks;
    _Atomic float peak[2]; /* left and right, before clipping; the reader sets them back to 0 */

    /* The audio thread's own. */
    struct {
        int tone_serial;
        double tone_phase, tone_level, tone_target;
    } own;
} QvMixer;

/* Forgets all takes. Only while no stream is running. */
void qv_mixer_reset(QvMixer *mixer, QvStreamFormat format);

/* A QvStreamCallback. */
void qv_mixer_run(float *out, int64_t frames, void *data);
