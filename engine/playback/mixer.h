/* What runs on the audio thread: it reads the rings of takes, fades from one to the next, and
 * sounds the keys of the keyboard. It never allocates, locks or waits. */
#pragma once

#include "playback/take.h"

typedef struct {
    /* Set before the stream starts. */
    QvStreamFormat format;
    _Atomic double latency_s;

    /* To the audio thread. It empties `next` as it starts to play that take, and marks a take
     * `retired` once it will never touch it again. */
    _Atomic(QvTake *) next;
    _Atomic double tone_hz;
    atomic_int tone_serial;

    /* From the audio thread. */
    _Atomic int64_t position; /* the source frame now leaving the speaker */
    atomic_int position_serial,
        ended_serial; /* of the take that `position` is from, and that has played out */
    _Atomic int64_t callbacks, underruns;

    /* The audio thread's own. */
    struct {
        QvTake *current, *fading;
        int64_t fade_left, idle_frames;
        int tone_serial;
        double tone_phase, tone_level, tone_target;
    } own;
} QvMixer;

/* Forgets all takes. Only while no stream is running. */
void qv_mixer_reset(QvMixer *mixer, QvStreamFormat format);

/* A QvStreamCallback. */
void qv_mixer_run(float *out, int64_t frames, void *data);
