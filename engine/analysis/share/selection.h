/* The share of a set of notes, as a shape of a mask. Making one does no work on the sound, and any
 * thread may call these. */
#pragma once

#include "analysis/share/shares.h"

/* Ids in any order. Those that the score lacks are kept, and have no share. */
typedef struct {
    const int *ids;
    int count;
} QvNoteSet;

/* For QV_SHAPE_WORKED: the sum of the notes' shares, so disjoint sets add.
 *
 * A layer takes its mask's share of what those above it left. To give stacked layers just their own
 * notes, name the notes of those `above`: the gain is then share / (1 − share of those above). */
QvWorked *qv_shares_select(QvShares *shares, QvNoteSet notes, QvNoteSet above);

/* A mask of that one shape, with no notes above. */
QvMask *qv_shares_mask(QvShares *shares, const int *ids, int count);

/* Whether `worked` is a share of notes. If so, sets its ids, rising and borrowed. `above` may be
 * NULL. */
bool qv_shares_selected(const QvWorked *worked, QvNoteSet *notes, QvNoteSet *above);

/* `mask` with each share of notes in it, in groups too, taken from `shares` instead. */
QvMask *qv_mask_new_reshared(QvMask *mask, QvShares *shares);
