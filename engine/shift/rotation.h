/* The angles by which peaks are turned, so that each partial runs on unbroken although its moments
 * have been moved in time. All channels turn alike, which keeps the stereo image. */
#pragma once

#include "shift/moment.h"
#include "shift/timing.h"

/* Sets the speed and the advance of each peak. `earlier` is the moment before, whose centre in the
 * input is `step` frames back, and `center` is this one's in `samples`. Any thread may call this.
 */
void qv_rotation_measure(const QvShiftGrid *grid, QvMoment *moment, const QvMoment *earlier,
                         int64_t step, const QvBuffer *samples, int64_t center);

/* Sets the angles, from those of `earlier`. NULL stands for silence, after which nothing is turned.
 */
void qv_rotation_carry(QvMoment *moment, const QvMoment *earlier);

/* Peaks that an attack brings are left unturned, so that it keeps its shape. Those held from before
 * it, when the cells had `powers`, keep their course. */
void qv_rotation_restart(const QvShiftGrid *grid, QvMoment *moment, const double *powers);

/* Turns towards the angles that will leave each partial with the input's phase at a join. */
void qv_rotation_pull(QvMoment *moment, QvPlace place, QvPull pull);
