/* The stretched sound: the input at its own pitch, with each instant moved to where the course puts
 * it. A signal for one thread. */
#pragma once

#include "shift/course.h"

QvSignal *qv_vocoder_new(QvSignal *input, const QvShift *shift, double speed, QvFftBackend fft);

/* It lasts as long as the signal. */
const QvCourse *qv_vocoder_course(const QvSignal *vocoder);
