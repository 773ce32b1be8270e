/* Colours for levels. Lightness changes evenly with decibels, so that no level stands out falsely.
 */
#pragma once

#include "base/core.h"

typedef enum {
    QV_COLORMAP_EMBER,
    QV_COLORMAP_OCEAN,
    QV_COLORMAP_GRAY,
    QV_COLORMAP_PAPER, /* dark on white, for print */
} QvColormap;

extern const char *const QV_COLORMAP_NAMES[];

/* 0xFFRRGGBB for `loudness`, from 0 to 1. */
uint32_t qv_colormap_at(QvColormap map, double loudness);

/* How levels become pixels. */
typedef struct {
    QvColormap map;
    double top_db, range_db;
    bool cells; /* show the lattice as it is, unsmoothed */
    bool sharp; /* draw each coefficient at its true time and frequency, unless `cells` is set */
} QvLook;
