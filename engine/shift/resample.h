/* Reading the stretched sound along the course, which brings it to its new pitch and length. soxr
 * can vary its rate too, but cannot start anywhere or tell the position of each frame. */
#pragma once

#include "shift/course.h"

/* `stretched` holds nothing that would pass Nyquist, and keeps `course` alive. */
QvSignal *qv_resampled_new(QvSignal *stretched, const QvCourse *course, int64_t frames);
