/* The share of steady noise in a recording, as a shape of a mask: 1 where there is only noise, and
 * 0 where other sound hides it. Making one does no work on the sound. Any thread may call these. */
#pragma once

#include "analysis/repair/plane.h"

#define QV_NOISE_DEFAULT_REDUCTION_DB 12.0

/* A stretch of noise alone. An empty one stands for the quietest parts of the recording. */
typedef struct {
    double start_s, end_s;
} QvNoiseSample;

/* For QV_SHAPE_WORKED; see qv_planes_bind. */
QvWorked *qv_noise_new(QvNoiseSample sample);

/* NULL unless `worked` is a shape of noise. */
const QvNoiseSample *qv_noise_sample(const QvWorked *worked);

/* Fails unless enough of a marked stretch lies in the recording to learn from. */
bool qv_noise_check_sample(QvNoiseSample sample, const QvSignal *source, GError **error);

/* The transform on which the shape loses least: that of the spectra it is made from. */
QvSettings qv_noise_settings(int rate);
