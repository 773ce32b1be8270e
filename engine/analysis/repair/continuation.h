/* What one bin of a short-time spectrum would have held, to judge by the columns before and after.
 * Private to inpaint.c. Any thread may call these. */
#pragma once

#include "fft/fft.h"

/* The columns to each side that are listened to. */
#define QV_CONTINUATION_COLUMNS 8

typedef struct {
    int count;
    const float *selected;  /* for each column; those above 0 are not listened to */
    const QvComplex *heard; /* a quarter of a window apart */
    const QvComplex *noise; /* the same bin of white noise, with a mean power of 1 */
    QvComplex *guess;       /* these are set in the selected columns: */
    float *usual, *least;   /* the power on the louder side, and on the quieter */
} QvBinTrack;

void qv_continue_bin(const QvBinTrack *track);
