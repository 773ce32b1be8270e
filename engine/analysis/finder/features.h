/* What the network sees: two constant-Q pictures of mono sound, one sharp in pitch and one in time.
 * The training program calls these too. Any thread may. */
#pragma once

#include "base/core.h"

#define QV_FEATURE_RATE 16000
#define QV_FEATURE_HOP 256

/* A row is a semitone, from A0 up. It has three bands of the narrow picture, then three of the
 * wide. */
#define QV_LOWEST_KEY 21
#define QV_FEATURE_ROWS 96
#define QV_FEATURE_CHANNELS 6
#define QV_BANDS_IN_ROW 3

typedef enum {
    QV_PICTURE_NARROW,
    QV_PICTURE_WIDE,
} QvFeaturePicture;

/* Where a level lies. Bands count from a third of a semitone under A0. */
static inline int64_t qv_feature_index(int64_t frame, QvFeaturePicture picture, int band)
{
    return (frame * QV_FEATURE_ROWS + band / QV_BANDS_IN_ROW) * QV_FEATURE_CHANNELS +
           (int64_t)picture * QV_BANDS_IN_ROW + band % QV_BANDS_IN_ROW;
}

/* The RMS of the loudest tenth of a second. */
double qv_features_loudness(const float *samples, int64_t count);

/* Fills `levels_db`, by frame, row and channel, from `frames` hops of samples. Frame i lies at
 * sample i · hop. The bands are tuned to `tuning_hz`, and a sine of amplitude `reference` reads 0.
 * The first and last 16 frames are spoiled by the ends. */
void qv_features_analyse(const float *samples, int frames, double tuning_hz, double reference,
                         float *levels_db);
