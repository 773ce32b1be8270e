/* One run of playback: a recipe rendered ahead into a lock-free ring. Every edit or seek starts a
 * new take, and the mixer fades over to it. One worker writes a take and the audio thread reads it.
 */
#pragma once

#include "playback/driver.h"
#include "render/render.h"

/* What to play. Copy and clear it with the functions below. */
typedef struct {
    QvRecipe *recipe;
    int64_t loop_start, end; /* playing stops at frame `end`, or goes back to `loop_start` */
    bool looping;
    GArray *clicks_s;                 /* rising times for a click track, or NULL */
    int channel_map[QV_MAX_CHANNELS]; /* as in QvMetadata, for mixing down */
} QvProgramme;

void qv_programme_copy(QvProgramme *to, const QvProgramme *from);
void qv_programme_clear(QvProgramme *programme);

typedef struct QvTakeWriter QvTakeWriter;

typedef struct QvTake {
    /* Constant. Counts are in the device's frames, and positions in the source's. */
    QvStreamFormat format;
    int64_t capacity;
    float *ring;
    int64_t origin, loop_start, end; /* loop_start is `end` when there is no loop */
    double frames_per_count;
    int64_t carries_on_from; /* the count in the take before at which this one begins, or −1 */
    int serial;              /* of the request to play that it serves */
    /* Shared. */
    _Atomic int64_t written, read;
    atomic_bool written_all, retired;
    /* The worker's. */
    QvTakeWriter *writer;
} QvTake;

/* From the frame `origin`. A NULL programme gives a take that is over at once, to stop with. */
QvTake *qv_take_new(const QvProgramme *programme, int64_t origin, QvStreamFormat format);
void qv_take_free(QvTake *take);

/* Renders a little more. False when the ring is full or the end is written. */
bool qv_take_write(QvTake *take);

/* Frees the renderer of a take that will get no more. */
void qv_take_stop_writing(QvTake *take);

/* The source frame that plays at `count`. Real-time safe. */
int64_t qv_take_position(const QvTake *take, int64_t count);
