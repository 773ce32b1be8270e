/* qv_shifted_new for one fixed ratio of frequencies. */
#pragma once

#include "shift/plain-shift.h"

QvSignal *qv_transposed_new(QvSignal *input, double ratio, QvFftBackend fft);
QvSignal *qv_pre_echo_gate_new(QvSignal *transposed, QvSignal *input, double ratio,
                               QvFftBackend fft);
int64_t qv_transposed_reach(int rate, double ratio);
