/* Turning a mask into numbers on a row of cells. Any thread may call these. */
#pragma once

#include "mask/mask.h"

/* `count` cells side by side; cell i spans start_s + i · step_s to one step later. */
typedef struct {
    double start_s, step_s;
    int64_t count;
    double low_octave, high_octave;
} QvCells;

/* The mean gain in each cell, so that a thin stroke never falls between coefficients. Returns
 * false, and leaves `out` alone, when all of the row is the mask's background. */
bool qv_mask_average(const QvMask *mask, const QvCells *cells, float *out);

/* The same for display: quicker, and a stroke thinner than a cell is widened, not faded. */
bool qv_mask_preview(const QvMask *mask, const QvCells *cells, float *out);

/* The greatest gain within the given distance of a point. */
float qv_mask_near(const QvMask *mask, QvPoint point, double within_s, double within_octaves);

/* The mask as a picture of `rect`, whose rows are evenly spaced in log frequency. */
QvBitmap *qv_mask_to_bitmap(const QvMask *mask, QvRect rect, int64_t width, int64_t height,
                            GError **error);
