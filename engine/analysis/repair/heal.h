/* A recording with what a mask selects filled in from the sound around it. Any thread may call
 * these. */
#pragma once

#include "base/signal.h"
#include "mask/mask.h"

/* The longest stretch of a selection that can be filled. */
#define QV_HEAL_LONGEST_S 2.0

/* How far away a selection bears on the healing of another. */
#define QV_HEAL_REACH_S (QV_HEAL_LONGEST_S + 1)

/* Fails, saying where and how long it may be, if a stretch of the mask is too long to heal. */
bool qv_heal_check(const QvMask *mask, const QvSignal *source, GError **error);

/* Stretches that are too long stay as they are, as do channels whose bit is not set. Making one
 * does no work on the sound. It allows reads from many threads, as `source` must. */
QvSignal *qv_healed_new(QvSignal *source, QvMask *mask, uint64_t channels);
