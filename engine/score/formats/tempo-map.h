/* Between seconds and the ticks of a MIDI file. A map is a GArray of QvTempo, rising, whose first
 * is at tick 0. One thread at a time. */
#pragma once

#include "base/core.h"

#define QV_MIN_TEMPO_BPM 10.0
#define QV_MAX_TEMPO_BPM 1000.0
#define QV_DEFAULT_BEAT_S 0.5 /* until a MIDI file says otherwise */
#define QV_TICKS_PER_BEAT 960 /* in the files that are written */

typedef struct {
    int64_t tick;
    double time_s, tick_s; /* when it begins, and the length of a tick from then on */
} QvTempo;

GArray *qv_tempo_map_new(double tick_s);

/* `tick` is not before the last change. */
void qv_tempo_map_change(GArray *map, int64_t tick, double tick_s);

/* These two make tempos of whole microseconds a beat, as MIDI stores them. */
GArray *qv_tempo_map_new_fixed(double beat_s);

/* Puts each of two or more rising `beats_s` on a whole beat. `*lead_in` is how many beats come
 * before the first of them. */
GArray *qv_tempo_map_new_following(const GArray *beats_s, int64_t *lead_in);

double qv_tempo_map_seconds(const GArray *map, int64_t tick);
int64_t qv_tempo_map_tick(const GArray *map, double time_s);
