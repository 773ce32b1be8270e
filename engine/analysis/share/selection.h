/* The share of a set of notes, as a mask. Any thread may call this. */
#pragma once

#include "analysis/share/shares.h"

/* A mask of one worked-out shape: the sum of the notes' shares, so that disjoint sets add. The ids
 * may come in any order, and those that the score lacks have no share. Making it does no work on
 * the sound. */
QvMask *qv_shares_mask(QvShares *shares, const int *ids, int count);
