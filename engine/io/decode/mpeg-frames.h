/* Telling the frames of MPEG audio from tags, holes and other bytes, which a decoder would search
 * for anything that looks like a frame, and play. */
#pragma once

#include "io/tags/outer.h"

/* Frames that follow one another with nothing between. */
typedef struct {
    QvExtent bytes;
    bool fresh;    /* it does not go on from the run before, so a decoder must start anew */
    bool outgrown; /* its stream has more frames than its own header counts */
} QvMpegRun;

typedef struct {
    GArray *runs;       /* of QvMpegRun */
    int rate, channels; /* the most of any frame */
    bool holed, cut_off;
} QvMpegFrames;

/* The caller frees the runs. */
QvMpegFrames qv_mpeg_frames_find(int fd, QvExtent extent);
