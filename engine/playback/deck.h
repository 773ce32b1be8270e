/* Plays one take after another on the audio thread, fading from each to the next. It never
 * allocates, locks or waits. */
#pragma once

#include "playback/take.h"

typedef struct {
    /* To the audio thread. It empties `next` as it starts to play that take, and marks a take
     * `retired` once it will never touch it again. */
    _Atomic(QvTake *) next;

    /* From the audio thread. */
    _Atomic int64_t position;   /* the source frame now leaving the speaker */
    atomic_int position_serial; /* of the take that `position` is from */
    atomic_int ended_serial;    /* of the take that has played out */
    _Atomic int64_t underruns;

    /* The audio thread's own. */
    struct {
        QvTake *current, *fading;
        int64_t fade_frames, fade_left, idle_frames;
        double likeness;     /* the correlation of the two takes in the fade */
        int64_t began;       /* the count at which the current take was taken up */
        double earlier_pace; /* the speed before then, as a share of its own; 0 after a seek */
    } own;
} QvDeck;

/* Forgets all takes. Only while no stream is running. */
void qv_deck_reset(QvDeck *deck, int64_t fade_frames);

/* Adds to `out`, which is in the format of the takes and is heard `latency` frames from now. */
void qv_deck_play(QvDeck *deck, float *out, int64_t frames, int64_t latency);
