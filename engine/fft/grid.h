/* A long complex transform as short ones along the two sides of a grid (the four-step method).
 * Each pass works on strips that fit the processor's cache, and no table is as long as the signal,
 * so this is quicker than a back end's own plan both to make and to run. */
#pragma once

#include "fft/backend.h"

typedef struct QvGrid QvGrid;

/* The number of rows for that length, or 0 if it is best transformed whole. */
int qv_grid_rows(int length);

/* `down` and `across` are the driver's plans for `rows` and for length / rows points, in the
 * direction that `inverse` gives. A grid is read-only, and is never freed. */
QvGrid *qv_grid_new(const QvFftDriver *driver, int length, int rows, bool inverse, void *down,
                    void *across);
void qv_grid_run(const QvGrid *grid, const QvComplex *in, QvComplex *out);
