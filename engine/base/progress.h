/* How a long job tells how far it is and learns that it should stop. */
#pragma once

#include "base/core.h"

/* Zero-initialise. Any thread may read `permille` and set `cancelled`. */
typedef struct QvProgress {
    atomic_int permille;
    atomic_bool cancelled;
    int step, steps; /* a job of several equal steps sets these; fractions are then of a step */
    void (*notify)(struct QvProgress *progress); /* optional; runs on the job's thread */
} QvProgress;

/* Records `fraction`, from 0 to 1. Fails with QV_ERROR_CANCELLED once the job should stop.
 * `progress` may be NULL. */
bool qv_progress_report(QvProgress *progress, double fraction, GError **error);
