/* A long complex transform as short ones along the two sides of a grid (the four-step method).
 * Each pass works on strips that fit the processor's cache, and no table is as long as the signal,
 * so this is quicker than a back end's own plan both to make and to run. */
#pragma once

#include "fft/backend.h"

typedef struct QvGrid QvGrid;

/* The number of rows for that length, or 0 if it is best transformed whole. */
int qv_grid_rows(int length);

/* Call it under the lock for planning. A grid is read-only, and is never freed. */
QvGrid *qv_grid_new(const QvFftDriver *driver, int length, bool inverse);

/* Points that lie in two arrays: those before `split` in `head`, and the rest in `tail`. */
typedef struct {
    QvComplex *head, *tail;
    int64_t split;
} QvPieces;

/* A row of the input must not be split, nor a column of the output. */
void qv_grid_run(const QvGrid *grid, QvPieces in, QvPieces out);
