/* A recording as the rhythm analysis hears it: one channel, scaled so that its loudest moment has
 * a level of 1, and at a rate below 88.2 kHz. Read-only once made; threads may share one. */
#pragma once

#include "analysis/rhythm/stage.h"
#include "base/signal.h"

typedef struct {
    QvSignal *signal; /* borrowed */
    double rate;
    int64_t frames;
    bool silent;
    double gains[QV_MAX_CHANNELS];
    int decimation;
    double *lowpass;
    int64_t blocks;
    double *levels;
} QvMixdown;

/* Reads the whole signal once, in pieces. */
QvMixdown *qv_mixdown_new(QvSignal *signal, QvStage stage, GError **error);
void qv_mixdown_free(QvMixdown *mixdown);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvMixdown, qv_mixdown_free)

/* `count` new samples from frame `start`, at the mixdown's rate. Those outside it are zero. */
double *qv_mixdown_read(const QvMixdown *mixdown, int64_t start, int64_t count);

/* The RMS of the loudest moments in the few seconds around a time, from 0.03 to 1. */
double qv_mixdown_level(const QvMixdown *mixdown, double time_s);
