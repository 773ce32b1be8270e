/* Where in the input each moment of the stretched sound is taken from.
 *
 * Moments follow the course, except at an attack. All that see it are taken as far apart as they
 * are put, so that they agree on one instant for it; those around make up the difference. */
#pragma once

#include "base/buffer.h"
#include "shift/course.h"
#include "shift/grid.h"

#define QV_NO_ATTACK INT64_MIN

typedef struct {
    int64_t stretched, input; /* the moment's centre in each */
    int64_t attack;           /* the frame of the attack that it sees, or QV_NO_ATTACK */
} QvPlace;

/* How much of the input decides a moment's place, to each side of where the course puts it. The
 * windows of the moment, and of one a hop before it, lie within that. */
int64_t qv_timing_reach(const QvShiftGrid *grid, double stretch);

/* The frames of the attacks in `samples`, which begin at frame `start`, as rising int64_t. */
GArray *qv_timing_find_attacks(const QvShiftGrid *grid, const QvBuffer *samples, int64_t start);

QvPlace qv_timing_place(const QvShiftGrid *grid, const QvCourse *course, const GArray *attacks,
                        int64_t stretched);
