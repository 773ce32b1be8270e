/* One instant of a sound on the grid: its spectra, which window suits each part of them, and its
 * peaks. Different moments may be worked on by different threads. */
#pragma once

#include "base/buffer.h"
#include "shift/grid.h"

/* For each channel, the short window's bins and then the long window's low ones. */
typedef struct {
    int channels;
    int64_t stride;
    QvComplex bins[];
} QvMomentBins;

/* Of `samples` around their frame `center`. NULL if they are silent within `reach` frames of it. */
QvMomentBins *qv_moment_transform(const QvShiftGrid *grid, const QvBuffer *samples, int64_t center,
                                  int64_t reach);

/* A partial, or a bump of noise. The cells around it, down to the troughs, are treated as one. */
typedef struct {
    int32_t cell;
    int32_t bin;    /* among a channel's bins, of the window that suits it */
    double speed;   /* its frequency, in radians a frame */
    double advance; /* what its angle gains since the moment before */
    double angle;   /* by which it is turned */
    double gain;
} QvCrest;

typedef struct {
    QvMomentBins *spectra;
    bool *is_long;    /* for each paired bin: whether the long window suits it */
    double *powers;   /* of each cell, over all channels */
    int32_t *peak_of; /* each cell */
    QvCrest *peaks;   /* rising; they start unturned, and in the middle of their cell */
    int32_t peak_count;
} QvMoment;

/* Takes over `spectra`. NULL, for silence, gives NULL. */
QvMoment *qv_moment_new(const QvShiftGrid *grid, QvMomentBins *spectra);
void qv_moment_free(QvMoment *moment);

/* The short window's length of sound, to be overlapped and added: `spectra` under the angles and
 * gains of the moment's peaks, up to the share `top` of Nyquist. */
QvBuffer *qv_moment_synthesize(const QvShiftGrid *grid, const QvMoment *moment,
                               const QvMomentBins *spectra, double top);
