/* A recording as the note finder hears it: one channel at QV_FEATURE_RATE. Any thread may call
 * these. */
#pragma once

#include "base/signal.h"

/* The channel that shows the sound, as qv_signal_telling_channel chooses it. */
QvSignal *qv_listen_mono(QvSignal *signal);

/* `count` new samples of `mono` from sample `start`. Those outside the recording are zero. */
float *qv_listen(QvSignal *mono, int64_t start, int64_t count);
