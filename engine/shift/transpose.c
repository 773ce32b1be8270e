#include "shift/transpose.h"

#include "shift/shift.h"

QvSignal *qv_transposed_new(QvSignal *input, double ratio, QvFftBackend fft)
{
    return qv_shifted_new(input, &(QvShift){.semitones = 12 * log2(ratio)}, fft);
}

QvSignal *qv_pre_echo_gate_new(QvSignal *transposed, QvSignal *input G_GNUC_UNUSED,
                               double ratio G_GNUC_UNUSED, QvFftBackend fft G_GNUC_UNUSED)
{
    return qv_signal_ref(transposed);
}

int64_t qv_transposed_reach(int rate, double ratio)
{
    return llround(rate * qv_shift_reach_s(&(QvShift){.semitones = 12 * log2(ratio)}));
}
