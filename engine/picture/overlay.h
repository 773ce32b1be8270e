/* Masks over a picture, as tints and edges. Any thread may call this. */
#pragma once

#include "picture/paint.h"

typedef struct {
    QvMask *mask;
    uint32_t colour;
    double shift_octaves; /* where its sound has moved to */
    double opacity;
    bool dye;       /* colour the sound under the mask, and not the mask, which suits a note */
    double shift_s; /* how much later its sound is */
    double edge_opacity;
} QvOverlay;

/* An edge is a light line with a dark one around it, each `line_pixels` wide, so that one of them
 * stands out on any colour. */
void qv_paint_overlays(const QvImage *image, const QvLook *look, const QvOverlay *overlays,
                       int count, int line_pixels);
