/* One run of playback: a recipe rendered ahead into a lock-free ring. Every edit, seek or change
 * of speed starts a new take, and the mixer fades over to it. One thread at a time writes
 * a take, and the audio thread reads it. */
#pragma once

#include "playback/driver.h"
#include "playback/programme.h"

typedef struct QvTakeWriter QvTakeWriter;

typedef struct QvTake {
    /* Constant. Counts are in the device's frames, and positions in the source's. */
    QvStreamFormat format;
    int64_t capacity;
    float *ring;
    int64_t origin;          /* with the loop unrolled, so it may lie past `end` */
    int64_t loop_start, end; /* loop_start is `end` when there is no loop */
    double frames_per_count;
    bool stretched;          /* its phases are then its own, and not those of any other take */
    int64_t carries_on_from; /* the count in the take before at which this one begins, or −1 */
    double skip_ratio;       /* its counts to one of that take */
    int serial;              /* of the request to play that it serves */
    /* Shared. */
    _Atomic int64_t written, read;
    atomic_bool written_all, retired;
    QvTakeWriter *writer; /* NULL for a take that only stops the sound */
} QvTake;

/* From the frame `origin`. A NULL programme gives a take that is over at once, to stop with. */
QvTake *qv_take_new(const QvProgramme *programme, int64_t origin, QvStreamFormat format);

/* Whether a take of `programme` after `before` goes on with the sound that that one has rendered.
 */
bool qv_take_shares_sound(const QvTake *before, const QvProgramme *programme);

/* From where `before` is being played. If they share their sound, that one must be written no more.
 */
QvTake *qv_take_new_after(const QvTake *before, const QvProgramme *programme);
void qv_take_free(QvTake *take);

/* Renders a little more. False when the ring is full or the end is written. */
bool qv_take_write(QvTake *take);

/* The sound that waits in the ring; endless once the last of it is there. Any thread. */
double qv_take_ahead_s(const QvTake *take);

/* The source frame that plays at `count`. Real-time safe. */
int64_t qv_take_position(const QvTake *take, int64_t count);

/* The count that matches where `before` has got to since this take began. Real-time safe. */
int64_t qv_take_skip(const QvTake *take, const QvTake *before);
