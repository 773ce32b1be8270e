/* Questions about the sheets that a picture was painted from, so that tools act on what is seen.
 * Any thread may ask. */
#pragma once

#include "mask/mask.h"
#include "picture/sheet.h"

/* Silent where no sheet has the time. */
QvLevel qv_probe_level(const GPtrArray *sheets, double time_s, double octave);

/* The frequency, as log2 of Hz, of the ridge that best combines strength and nearness within
 * `reach` octaves; `octave` itself if there is none. */
double qv_probe_ridge(const GPtrArray *sheets, double time_s, double octave, double reach);

typedef struct {
    QvBounds view; /* the region does not pass it */
    int columns;   /* of the grid across the view */
    QvPoint start;
    double tolerance_db;
    double floor_db; /* a start under this is silence */
    double feather_s, feather_octaves;
} QvWand;

/* The connected region around the start that is no more than the tolerance weaker than it. Returns
 * the bitmap and sets where it lies, or returns NULL on silence. */
QvBitmap *qv_probe_region(const GPtrArray *sheets, const QvWand *wand, QvRect *rect);
