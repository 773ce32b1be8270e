/* The worker's side of a deck: it makes the takes that the owner asks for, has them fed, and
 * frees them once they have been played. For the player's worker alone. */
#pragma once

#include "playback/deck.h"
#include "playback/feeder.h"

/* What the owner wants of a lane. */
typedef struct {
    QvProgramme programme;
    bool playing;
    int64_t frame;
    int serial;  /* counts requests to play and to stop */
    int edition; /* counts those and changes of programme */
} QvRequest;

typedef struct {
    QvDeck *deck;
    GPtrArray *feeders; /* the newest last */
    QvTake *newest;
    int served_edition;
} QvLane;

void qv_lane_init(QvLane *lane, QvDeck *deck);

/* Frees all takes. Only while no stream is running. */
void qv_lane_empty(QvLane *lane);
void qv_lane_clear(QvLane *lane);

/* Frees the takes that have been played. */
void qv_lane_tidy(QvLane *lane);

/* Whether the request needs a new take, and one can be started now. */
bool qv_lane_is_due(const QvLane *lane, const QvRequest *request);

/* Renders the start of that take and hands it to the deck. */
void qv_lane_start(QvLane *lane, const QvRequest *request, QvStreamFormat format);
