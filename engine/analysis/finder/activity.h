/* The network's answers for a recording, worked out in blocks when first asked for and kept until
 * dropped. Many threads may read at once, but none while one drops. */
#pragma once

#include "analysis/finder/measure.h"
#include "analysis/finder/network.h"
#include "base/signal.h"

#define QV_BLOCK_FRAMES 512

/* A lesser chance of a start is none. */
#define QV_LEAST_STARTING 0.1F

typedef struct {
    float sounding, starting; /* chances */
    float bend;               /* semitones from the key */
    float dip_db;             /* as qv_dip_db gives it; 0 below QV_LEAST_STARTING */
} QvCell;

typedef struct QvActivity QvActivity;

/* `loudness` is that of the whole recording. */
QvActivity *qv_activity_new(QvSignal *mono, double tuning_hz, double loudness);
void qv_activity_free(QvActivity *activity);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvActivity, qv_activity_free)

int64_t qv_activity_blocks(const QvActivity *activity);

/* Key 0 is A0. All is zero outside the recording and the keyboard. */
QvCell qv_activity_at(QvActivity *activity, int64_t frame, int key);

/* The samples that a block was worked out from, with a second to each side. They last until it is
 * dropped. */
QvHeard qv_activity_heard(QvActivity *activity, int64_t block);

/* Both take any number. */
void qv_activity_prepare(QvActivity *activity, int64_t block);
void qv_activity_drop(QvActivity *activity, int64_t block);
