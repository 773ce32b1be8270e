#include "playback/lane.h"

#include "base/parallel.h"

#define PRIMED_S 0.15 /* rendered before a take is handed over */
#define HURRY_S 0.5   /* the longest that priming holds up the picture */

void qv_lane_init(QvLane *lane, QvDeck *deck)
{
    *lane =
        (QvLane){deck, g_ptr_array_new_with_free_func((GDestroyNotify)qv_feeder_close), NULL, 0};
}

void qv_lane_empty(QvLane *lane)
{
    lane->served_edition = 0;
    lane->newest = NULL;
    g_ptr_array_set_size(lane->feeders, 0);
}

void qv_lane_clear(QvLane *lane)
{
    g_ptr_array_unref(lane->feeders);
}

void qv_lane_tidy(QvLane *lane)
{
    while (lane->feeders->len > 0 && qv_feeder_take(lane->feeders->pdata[0])->retired)
        g_ptr_array_remove_index(lane->feeders, 0);
}

static QvFeeder *newest_feeder(const QvLane *lane)
{
    return lane->feeders->pdata[lane->feeders->len - 1];
}

static bool carries_on(const QvLane *lane, const QvRequest *request)
{
    return request->playing && lane->newest && lane->newest->serial == request->serial;
}

static bool shares_sound(const QvLane *lane, const QvRequest *request)
{
    return carries_on(lane, request) && qv_take_shares_sound(lane->newest, &request->programme);
}

bool qv_lane_is_due(const QvLane *lane, const QvRequest *request)
{
    return request->edition != lane->served_edition && !lane->deck->next &&
           (!shares_sound(lane, request) || qv_feeder_is_safe(newest_feeder(lane)));
}

void qv_lane_start(QvLane *lane, const QvRequest *request, QvStreamFormat format)
{
    QvDeck *deck = lane->deck;
    const QvTake *old = lane->newest;
    const bool carry_on = carries_on(lane, request);
    /* A stream opened afresh in mid-play goes on from what was last heard. */
    const int64_t start =
        deck->position_serial == request->serial ? deck->position : request->frame;
    if (old)
        (shares_sound(lane, request) ? qv_feeder_halt : qv_feeder_slacken)(newest_feeder(lane));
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
    deck->next = take;
    g_ptr_array_add(lane->feeders, qv_feeder_new(take));
    lane->newest = take;
    lane->served_edition = request->edition;
}
