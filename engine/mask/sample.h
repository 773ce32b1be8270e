/* Turning a mask into numbers on a row of cells. Any thread may call these. */
#pragma once

#include "mask/mask.h"

/* The mean gain in each cell, so that a thin stroke never falls between coefficients. Returns
 * false, and leaves `out` alone, when all of the row is the mask's background. Waits for
 * worked-out shapes, so it is not for the main thread. */
bool qv_mask_average(const QvMask *mask, const QvCells *cells, float *out);

/* The same for display: quicker, and a stroke thinner than a cell is widened, not faded. Never
 * waits: a worked-out shape is missing where it is not ready. */
bool qv_mask_preview(const QvMask *mask, const QvCells *cells, float *out);

/* The greatest gain within the given distance of a point. Never waits, like the preview. */
float qv_mask_near(const QvMask *mask, QvPoint point, double within_s, double within_octaves);

/* The mask as a picture of `rect`, whose rows are evenly spaced in log frequency. */
QvBitmap *qv_mask_to_bitmap(const QvMask *mask, QvRect rect, int64_t width, int64_t height,
                            GError **error);
