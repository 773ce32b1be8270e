/* The trained network, which tells for each frame and key whether a note sounds or starts there.
 * Its weights are built in; data/model trains them. Any thread may call this. */
#pragma once

#include "analysis/finder/convolve.h"

#define QV_KEYS 88

typedef struct {
    float sounding, starting; /* logits */
    float bend;               /* semitones from the key */
} QvAnswer;

/* `levels_db` has `frames` frames, as qv_features_analyse makes them. Fills `answers`, by frame and
 * key, for the `count` frames from `first`. */
void qv_network_run(const float *levels_db, int frames, int first, int count, QvVectors vectors,
                    QvAnswer *answers);
