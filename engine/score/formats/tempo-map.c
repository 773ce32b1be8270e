#include "score/formats/tempo-map.h"

#define SHORTEST_BEAT_S (60 / QV_MAX_TEMPO_BPM)
#define LONGEST_BEAT_S (60 / QV_MIN_TEMPO_BPM)
#define REST_RATIO 1.75 /* a beat this much longer than the one before is a rest of several */

GArray *qv_tempo_map_new(double tick_s)
{
    GArray *map = g_array_new(FALSE, FALSE, sizeof(QvTempo));
    const QvTempo first = {0, 0, tick_s};
    g_array_append_val(map, first);
    return map;
}

void qv_tempo_map_change(GArray *map, int64_t tick, double tick_s)
{
    QvTempo *last = &g_array_index(map, QvTempo, map->len - 1);
    const QvTempo next = {tick, last->time_s + (double)(tick - last->tick) * last->tick_s, tick_s};
    if (tick == last->tick)
        *last = next;
    else if (tick_s != last->tick_s)
        g_array_append_val(map, next);
}

static double stored_tick_s(double beat_s)
{
    return round(beat_s * 1e6) / 1e6 / QV_TICKS_PER_BEAT;
}

GArray *qv_tempo_map_new_fixed(double beat_s)
{
    return qv_tempo_map_new(stored_tick_s(qv_clamp(beat_s, SHORTEST_BEAT_S, LONGEST_BEAT_S)));
}

GArray *qv_tempo_map_new_following(const GArray *beats_s, int64_t *lead_in)
{
    const double *times_s = (const double *)beats_s->data;
    double beat_s = qv_clamp(times_s[1] - times_s[0], SHORTEST_BEAT_S, LONGEST_BEAT_S);
    GArray *map = qv_tempo_map_new_fixed(beat_s);
    int64_t tick = 0;
    *lead_in = 0;
    for (guint i = 0; i < beats_s->len; i++) {
        /* Measured from the map itself, so that its rounding does not add up. */
        const double gap_s = times_s[i] - qv_tempo_map_seconds(map, tick);
        if (gap_s < SHORTEST_BEAT_S)
            continue;
        const bool rest = i == 0 || gap_s > REST_RATIO * beat_s;
        const int64_t count =
            llround(fmax(rest ? round(gap_s / beat_s) : 1, ceil(gap_s / LONGEST_BEAT_S)));
        qv_tempo_map_change(map, tick, stored_tick_s(gap_s / (double)count));
        tick += count * QV_TICKS_PER_BEAT;
        if (i == 0)
            *lead_in = count;
        else
            beat_s = gap_s / (double)count;
    }
    return map;
}

/* The last tempo that begins at or before both. */
static const QvTempo *tempo_at(const GArray *map, int64_t tick, double time_s)
{
    const QvTempo *tempos = (const QvTempo *)map->data;
    guint low = 0;
    for (guint high = map->len; high - low > 1;) {
        const guint middle = low + (high - low) / 2;
        if (tempos[middle].tick <= tick && tempos[middle].time_s <= time_s)
            low = middle;
        else
            high = middle;
    }
    return &tempos[low];
}

double qv_tempo_map_seconds(const GArray *map, int64_t tick)
{
    const QvTempo *tempo = tempo_at(map, tick, INFINITY);
    return tempo->time_s + (double)(tick - tempo->tick) * tempo->tick_s;
}

int64_t qv_tempo_map_tick(const GArray *map, double time_s)
{
    const QvTempo *tempo = tempo_at(map, INT64_MAX, time_s);
    return tempo->tick + llround((time_s - tempo->time_s) / tempo->tick_s);
}
