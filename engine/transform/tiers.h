/* Splits a layout into groups of bands that each go in blocks of their own length and rate. The
 * bands add up independently, so treble can use short blocks and bass long ones. */
#pragma once

#include "transform/multirate.h"
#include "transform/nsgt.h"

#define QV_MAX_TIERS 6

/* Tier n works at level n of multirate.h. It may have no bands. */
typedef struct {
    int first_band, end_band;
    int64_t guard; /* the margin that a block needs at each end, in this tier's samples */
} QvTier;

/* `spreads` is the margin in the unit of qv_layout_spread_s. Returns the number of tiers. */
int qv_tiers_split(const QvLayout *layout, int rate, double spreads, QvTier tiers[QV_MAX_TIERS]);

/* Fades the `count` samples at each end of a block, so that its ends meet without a step. */
void qv_block_taper(double *samples, int64_t length, int64_t count);
