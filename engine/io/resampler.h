/* Changing the sample rate of a stream of interleaved floats. One thread at a time. */
#pragma once

#include "base/core.h"

typedef struct QvResampler QvResampler;

QvResampler *qv_resampler_new(int from_rate, int to_rate, int channels);
void qv_resampler_free(QvResampler *resampler);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvResampler, qv_resampler_free)

/* Takes `*frames` frames and returns those that are ready, with their number in `*frames`. The
 * result lasts until the next call. NULL input ends the stream and gives what was held back. */
const float *qv_resampler_run(QvResampler *resampler, const float *in, int64_t *frames);
