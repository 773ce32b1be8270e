/* A whole recording's spectrogram as a PNG file. Call from a worker thread. */
#pragma once

#include "base/signal.h"
#include "picture/colormap.h"
#include "transform/settings.h"

/* Axes and legend need this much room. */
#define QV_FIGURE_MIN_WIDTH 240
#define QV_FIGURE_MIN_HEIGHT 120

typedef struct {
    QvSettings settings;
    const GArray *onsets_s; /* as for qv_timeline_new */
    int width, height;
    bool plain;  /* no axes: the geometry of a mask picture */
    QvLook look; /* its `top_db` is set to that of the loudest point */
} QvFigure;

bool qv_figure_save(QvFigure *figure, QvSignal *mono, const char *path, QvProgress *progress,
                    GError **error);
