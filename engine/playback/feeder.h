/* A thread that keeps one take written. Each take has its own, so an edit never waits for the slow
 * step that the take before it may be in. Call from one thread. */
#pragma once

#include "playback/take.h"

typedef struct QvFeeder QvFeeder;

/* Takes over `take`, which lasts until the feeder is closed. */
QvFeeder *qv_feeder_new(QvTake *take);
void qv_feeder_close(QvFeeder *feeder);

QvTake *qv_feeder_take(const QvFeeder *feeder);

/* Whether there is enough in hand to leave the take unwritten while another is begun. */
bool qv_feeder_is_safe(const QvFeeder *feeder);

/* From now on it writes only what keeps the ring from running dry. */
void qv_feeder_slacken(QvFeeder *feeder);

/* Waits for the piece that is being written, which is the last. */
void qv_feeder_halt(QvFeeder *feeder);
