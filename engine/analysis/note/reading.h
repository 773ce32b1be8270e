/* Deciding which note a click means, and following it to both its ends. */
#pragma once

#include "analysis/note/extent.h"

/* The audio that is kept around a note, to tell it from its background. */
#define QV_NOTE_MARGIN_S 0.25

/* One account of a click. Owns what it points to. */
typedef struct {
    QvComb comb;
    QvExcerpt *excerpt;
    QvPartials *partials;
    QvExtent *extent;
    bool steady; /* a struck note, read at a fixed pitch */
} QvReading;

void qv_reading_clear(QvReading *reading);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(QvReading, qv_reading_clear)

/* Fills a zeroed `reading`. Fails on silence or noise, or if cancelled. */
bool qv_reading_find(QvReading *reading, QvSignal *signal, QvPoint click, QvFftBackend fft,
                     QvProgress *progress, GError **error);
