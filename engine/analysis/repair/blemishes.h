/* Where a mask asks for healing. Private to heal.c. Any thread may call these, and none waits. */
#pragma once

#include "base/signal.h"
#include "mask/mask.h"

/* Stretches nearer to each other than this are one blemish. */
#define QV_BLEMISH_GAP_S 0.02

typedef struct {
    int64_t start, stop; /* frames, inside the recording */
} QvBlemish;

/* `mask` with no feather, which would fade a box around a click to nothing, and with a box in place
 * of each worked-out shape. */
QvMask *qv_blemishes_harden(const QvMask *mask);

/* Of QvBlemish, in order. `mask` is hardened. */
GArray *qv_blemishes_find(const QvMask *mask, const QvSignal *source);
