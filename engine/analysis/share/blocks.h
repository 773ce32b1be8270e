/* The blocks of a QvShares, for the rest of this folder. Any thread may call these. */
#pragma once

#include "analysis/share/shares.h"
#include "analysis/share/slab.h"

const QvSlabGrid *qv_shares_grid(const QvShares *shares);

/* The blocks, from `*first` to before `*end`, whose columns give the gains between two times. */
void qv_shares_find_blocks(const QvShares *shares, double start_s, double end_s, int64_t *first,
                           int64_t *end);

/* Stands for all that the block's slab is made from. Never 0. */
uint64_t qv_shares_block_key(const QvShares *shares, int64_t block);

/* A new reference. Without `wait`, NULL if it is not ready. */
QvSlab *qv_shares_slab(const QvShares *shares, int64_t block, bool wait);

/* Whether the blocks, an array of int64_t, are ready. With `wait`, they are made so on all cores.
 */
bool qv_shares_prepare_blocks(const QvShares *shares, const GArray *blocks, bool wait);
