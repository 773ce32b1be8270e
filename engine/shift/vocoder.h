/* The stretched sound: the input at its own pitch, with each instant moved to where the course
 * puts it. Only qv_stretched_new makes one. */
#pragma once

#include "shift/course.h"

/* Takes over `course`. */
QvSignal *qv_vocoder_new(QvSignal *input, const QvShift *shift, QvCourse *course, int64_t frames,
                         QvFftBackend fft);
