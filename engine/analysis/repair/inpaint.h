/* Continuing the partials and the background through the selected cells of a short-time spectrum.
 * Private to heal.c. One thread at a time. */
#pragma once

#include "base/signal.h"
#include "mask/mask.h"

/* How much sound to each side of a selection is of use. */
int64_t qv_inpaint_context(int rate);

/* What to add to the frames of `source` from `start` on. It is right only away from its ends, by
 * the context. `mask` is hardened. */
QvBuffer *qv_inpaint(QvSignal *source, const QvMask *mask, int64_t start, int64_t frames);
