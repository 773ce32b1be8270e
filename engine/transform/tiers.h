/* Splits a layout into groups of bands that each go in blocks of their own length and rate. The
 * bands add up independently, so treble can use short blocks and bass long ones. */
#pragma once

#include "transform/multirate.h"
#include "transform/nsgt.h"

#define QV_MAX_TIERS 6

/* The margin around a block, in the unit of qv_layout_spread_s. Blocks then agree to about −60 dB
 * on a tone that a mask cuts through, and to −100 dB elsewhere. */
#define QV_GUARD_SPREADS 6

/* Tier n works at level n of multirate.h. It may have no bands. */
typedef struct {
    int first_band, end_band;
    /* Sound is handed to the next lower tier just under `crossing_hz`, so for synthesis a tier also
     * needs the bands from `shared_band` up. The lowest tier has a crossing of 0. */
    double crossing_hz;
    int shared_band;
    int64_t guard; /* the margin that a block needs at each end, in this tier's samples */
} QvTier;

/* `spreads` is the margin in the unit of qv_layout_spread_s. Returns the number of tiers. */
int qv_tiers_split(const QvLayout *layout, int rate, double spreads, QvTier tiers[QV_MAX_TIERS]);

/* How much of the sound at `hz` belongs above a crossing. Parting the tiers between two bands would
 * be a filter as steep as a band, whose ringing shows as seams at −60 dB; this one is gentle. */
double qv_crossing_share(double crossing_hz, double hz);

#define QV_CROSSING_START 0.85 /* of `crossing_hz` */

/* Fades the `count` samples at each end of a block, so that its ends meet without a step. A fade
 * out and a fade in of one length sum to 1. */
void qv_block_taper(double *samples, int64_t length, int64_t count);
