/* Computed blocks of a signal, on a grid fixed to the file, so that what is read never depends on
 * where reading began or how it was cut up. One thread plans; then tasks may each fill one block;
 * then any number of threads may read. */
#pragma once

#include "base/signal.h"

typedef struct {
    int64_t index;
    QvBuffer *samples; /* from index · hop − spill; NULL for silence */
    QvKept *kept;      /* what holds the samples, or NULL if the block owns them */
} QvBlock;

typedef struct {
    int64_t hop;
    int64_t spill;   /* how far a block's samples pass its hop at each end, overlapping others */
    int64_t keep;    /* blocks this near to the latest range are kept */
    GPtrArray *held; /* of QvBlock, in order */
} QvBlocks;

void qv_blocks_init(QvBlocks *blocks, int64_t hop, int64_t spill, int64_t keep);
void qv_blocks_clear(QvBlocks *blocks);
void qv_blocks_forget(QvBlocks *blocks);

/* Makes room for the blocks that reach a range, and returns those that are still to be filled, in
 * order. The array borrows them. */
GPtrArray *qv_blocks_plan(QvBlocks *blocks, int64_t start, int64_t frames);

/* Whether any block that reaches the range has sound. */
bool qv_blocks_sound(const QvBlocks *blocks, int64_t start, int64_t frames);

/* Adds the blocks to `out`, which begins at `start`. */
void qv_blocks_add(const QvBlocks *blocks, int64_t start, const QvBuffer *out);
