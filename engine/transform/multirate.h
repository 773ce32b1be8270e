/* Going down and up in sample rate by factors of 8, so that bass bands, which need long blocks,
 * work on few samples. Sample i of level n lies at frame i · 8^n. Any thread may call these. */
#pragma once

#include "base/signal.h"

#define QV_LEVEL_FACTOR 8

/* The share of a lower level's rate that passes both ways unchanged, to within −140 dB. */
#define QV_LEVEL_PASSBAND 0.25

/* How many samples of the lower level the filters reach to each side. */
#define QV_LEVEL_REACH 10

static inline int64_t qv_level_step(int level)
{
    int64_t step = 1;
    for (int i = 0; i < level; i++)
        step *= QV_LEVEL_FACTOR;
    return step;
}

/* Fills `out` with `signal` at `level`, from that level's sample `start`. */
void qv_multirate_read(QvSignal *signal, int level, int64_t start, const QvBuffer *out);

/* The samples of the next lower level that `frames` samples from `start` depend on. */
void qv_multirate_lower_span(int64_t start, int64_t frames, int64_t *low_start,
                             int64_t *low_frames);

/* Adds `low`, which holds just that span, to `out`, which begins at `start`. */
void qv_multirate_add_raised(const QvBuffer *low, int64_t start, const QvBuffer *out);
