#include "playback/lane.h"

#include "base/parallel.h"

#define PRIMED_S 0.15 /* rendered before a take is handed over */
#define SAFE_S 0.6    /* rendered before the worker turns to the next request */
#define HURRY_S 0.3   /* the longest that priming holds up the picture */

void qv_lane_init(QvLane *lane, QvDeck *deck)
{
    *lane = (QvLane){deck, g_ptr_array_new_with_free_func((GDestroyNotify)qv_take_free), NULL, 0};
}

void qv_lane_empty(QvLane *lane)
{
    lane->served_edition = 0;
    lane->newest = NULL;
    g_ptr_array_set_size(lane->takes, 0);
}

void qv_lane_clear(QvLane *lane)
{
    g_ptr_array_unref(lane->takes);
}

double qv_lane_ahead_s(const QvLane *lane)
{
    return lane->newest ? qv_take_ahead_s(lane->newest) : INFINITY;
}

bool qv_lane_is_safe(const QvLane *lane)
{
    return qv_lane_ahead_s(lane) >= SAFE_S;
}

bool qv_lane_is_due(const QvLane *lane, const QvRequest *request)
{
    return request->edition != lane->served_edition && !lane->deck->next &&
           (qv_lane_is_safe(lane) || lane->newest->serial != request->serial);
}

void qv_lane_start(QvLane *lane, const QvRequest *request, QvStreamFormat format)
{
    QvDeck *deck = lane->deck;
    QvTake *old = lane->newest;
    const bool carry_on = request->playing && old && old->serial == request->serial;
    /* A stream opened afresh in mid-play goes on from what was last heard. */
    const int64_t start =
        deck->position_serial == request->serial ? deck->position : request->frame;
    qv_parallel_begin_hurry(HURRY_S);
    QvTake *take = carry_on
                       ? qv_take_new_after(old, &request->programme)
                       : qv_take_new(request->playing ? &request->programme : NULL, start, format);
    take->serial = request->serial;
    do {
        /* Until it is handed over, the reading end is the worker's to move. */
        take->read = carry_on ? MIN(qv_take_skip(take, old), take->written) : 0;
    } while (qv_take_ahead_s(take) < PRIMED_S && qv_take_write(take));
    qv_parallel_end_hurry();
    g_ptr_array_add(lane->takes, take);
    lane->newest = take;
    deck->next = take;
    lane->served_edition = request->edition;
    if (old)
        qv_take_stop_writing(old);
}

bool qv_lane_write(QvLane *lane)
{
    while (lane->takes->len > 0 && ((QvTake *)lane->takes->pdata[0])->retired)
        g_ptr_array_remove_index(lane->takes, 0);
    return lane->newest && qv_take_write(lane->newest);
}
