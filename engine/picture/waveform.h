/* The outline of a whole recording, for navigation. */
#pragma once

#include "base/signal.h"

#define QV_WAVEFORM_COLUMNS 4096

/* Over all channels. Free it with g_free. */
typedef struct {
    float peak[QV_WAVEFORM_COLUMNS], rms[QV_WAVEFORM_COLUMNS];
    float highest;
} QvWaveform;

/* Reads all of `signal`, which must allow reads from many threads. Call from a worker thread. */
QvWaveform *qv_waveform_measure(QvSignal *signal, QvProgress *progress, GError **error);
