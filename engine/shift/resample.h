/* Reading the stretched sound along the course, which brings it to its new pitch and length. soxr
 * can vary its rate too, but cannot start anywhere or tell the position of each frame. */
#pragma once

#include "shift/course.h"

/* How many frames of the stretched sound one frame draws on, to each side. */
#define QV_RESAMPLE_REACH 32

/* `stretched` holds nothing that would pass Nyquist, and keeps `course` alive. */
QvSignal *qv_resampled_new(QvSignal *stretched, const QvCourse *course, int64_t frames);
