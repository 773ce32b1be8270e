#include "shift/shift.h"

#include "shift/transpose.h"

bool qv_shift_is_neutral(const QvShift *shift)
{
    return shift->semitones == 0 && !shift->bend && shift->formant_semitones == 0 &&
           (!shift->joins || shift->joins->len == 0);
}

QvSignal *qv_shifted_new(QvSignal *input, const QvShift *shift, QvFftBackend fft)
{
    if (qv_shift_is_neutral(shift))
        return qv_signal_ref(input);
    const double ratio = exp2(shift->semitones / 12);
    g_autoptr(QvSignal) transposed = qv_transposed_new(input, ratio, fft);
    return qv_pre_echo_gate_new(transposed, input, ratio, fft);
}

typedef struct {
    QvSignal signal;
    double speed;
} Played;

static void played_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    const double speed = ((Played *)signal)->speed;
    const int64_t first = (int64_t)((double)start * speed);
    g_autoptr(QvBuffer) in = qv_buffer_new(out->channels, llround((double)out->frames * speed) + 4);
    qv_signal_read(signal->input, first, in);
    for (int c = 0; c < out->channels; c++)
        for (int64_t i = 0; i < out->frames; i++) {
            const double at = (double)(start + i) * speed - (double)first;
            const double *x = in->channel[c] + (int64_t)at;
            out->channel[c][i] = x[0] + (at - floor(at)) * (x[1] - x[0]);
        }
}

QvSignal *qv_stretched_new(QvSignal *input, double speed, const QvShift *shift, QvFftBackend fft)
{
    static const QvSignalClass KIND = {.read = played_read};
    QvShift rest = shift ? *shift : (QvShift){0};
    if (speed == 1)
        return qv_shifted_new(input, &rest, fft);
    Played *played = qv_signal_alloc(&KIND, sizeof *played, input);
    g_autoptr(QvSignal) owned = &played->signal;
    played->speed = speed;
    owned->frames = qv_stretched_frames(input->frames, speed);
    rest.semitones -= 12 * log2(speed);
    return qv_shifted_new(owned, &rest, fft);
}

int64_t qv_stretched_frames(int64_t frames, double speed)
{
    return llround((double)frames / speed);
}

double qv_shift_reach_s(const QvShift *shift)
{
    return (double)qv_transposed_reach(48000, exp2(shift->semitones / 12)) / 48000;
}
