/* How far one shape covers each of a row of cells. Private to sample.c. */
#pragma once

#include "mask/sample.h"

/* Boxes and bitmaps give exact means. Strokes and polygons are sampled at the cells' centres, with
 * their edges widened to a cell. */
void qv_cover_stroke(const QvShape *shape, const QvCells *cells, float *out);
void qv_cover_polygon(const QvShape *shape, const QvCells *cells, float *out);
void qv_cover_box(const QvShape *shape, const QvCells *cells, float *out);
void qv_cover_bitmap(const QvShape *shape, const QvCells *cells, float *out);

/* The cells [*first, *end) that meet the time from `start_s` to `end_s`. */
static inline void qv_cells_find(const QvCells *cells, double start_s, double end_s, int64_t *first,
                                 int64_t *end)
{
    *first = qv_floor_within((start_s - cells->start_s) / cells->step_s, 0, cells->count);
    *end = qv_floor_within((end_s - cells->start_s) / cells->step_s + 1, *first, cells->count);
}
