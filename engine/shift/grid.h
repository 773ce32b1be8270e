/* The two Gabor frames that shifting works on. Their windows share a centre and a hop. The long one
 * parts close partials, and serves only the bass and the middle; the short one follows change, and
 * is the one that is synthesised.
 *
 * The spectrum is a row of cells: first the long window's bins, two to each of the first `paired`
 * bins of the short one, and then the short one's other bins.
 *
 * A grid is read-only and lasts as long as the process. Any thread may use one. */
#pragma once

#include "fft/fft.h"

/* A window that is longer than its FFT is wrapped around, equally at both ends. */
typedef struct {
    int64_t length, bins; /* of the FFT */
    int64_t wrapped;      /* frames at each end */
    const QvFft *fft;
    double *values; /* of energy 1, so that noise reads the same through either window */
} QvShiftWindow;

typedef struct {
    int rate;
    QvFftBackend backend;
    int shortenings;
    int64_t hop;
    int64_t short_reach, long_reach; /* frames from each window's centre to its end */
    int64_t paired, cells;
    QvShiftWindow long_window, short_window;
    double *synthesis; /* the short window's dual */

    /* The same two at a lower sample rate, which just holds the paired bins. Only the short one has
     * values: those that turn the long window into it. */
    QvShiftWindow low_long, low_short;
} QvShiftGrid;

/* For sound that will be resampled by about `ratio`. Lowering it draws the windows out, so the
 * short one and the hop are shortened to match, in a few steps. */
const QvShiftGrid *qv_shift_grid_get(int rate, double ratio, QvFftBackend backend);

/* The middle of a cell, in radians a frame. */
static inline double qv_shift_grid_cell_speed(const QvShiftGrid *grid, int64_t cell)
{
    const int64_t long_bin = cell < 2 * grid->paired ? cell : 2 * (cell - grid->paired);
    return 2 * G_PI * (double)long_bin / (double)grid->long_window.length;
}

/* A bell on [−1, 1], as compact in frequency as Kaiser's window of the same `beta`. */
static inline double qv_bell(double x, double beta)
{
    return fabs(x) < 1 ? expm1(beta * sqrt(1 - x * x)) / expm1(beta) : 0;
}
