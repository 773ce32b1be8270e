/* Softening and widening selections. Any thread may call these. */
#pragma once

#include "mask/mask.h"

/* Each pixel becomes the mean, or the greatest, of those within the radii. Edge pixels repeat. */
void qv_bitmap_blur(QvBitmap *bitmap, int across, int up);
void qv_bitmap_grow(QvBitmap *bitmap, int across, int up);

/* `mask` with all its edges spread over the given widths, as one picture of its part within
 * `limits`. */
QvMask *qv_mask_new_feathered(QvMask *mask, QvRect limits, double feather_s, double feather_octaves,
                              GError **error);
