/* A change of pitch is a change of length, which resampling then undoes. */
#include "shift/shift.h"

#include "shift/resample.h"
#include "shift/vocoder.h"

/* The short window, on the way in and on the way out, and the sway of an attack. */
#define INPUT_REACH_S 0.1
#define STRETCHED_REACH_S 0.03

static double lowest_semitones(const QvShift *shift)
{
    int cents = 0;
    for (int i = 0; shift->bend && i < shift->bend->count; i++)
        cents = MIN(cents, shift->bend->cents[i]);
    double lowest = shift->semitones + cents / 100.0;
    for (guint j = 0; shift->joins && j < shift->joins->len; j++)
        lowest = fmin(lowest, g_array_index(shift->joins, QvJoin, j).semitones);
    return fmax(lowest, -QV_WIDEST_SHIFT);
}

static bool moves_pitch(const QvShift *shift)
{
    bool moves = shift->semitones != 0;
    for (int i = 0; shift->bend && i < shift->bend->count; i++)
        moves = moves || shift->bend->cents[i] != 0;
    for (guint j = 0; shift->joins && j < shift->joins->len; j++)
        moves = moves || g_array_index(shift->joins, QvJoin, j).semitones != 0;
    return moves;
}

bool qv_shift_is_neutral(const QvShift *shift)
{
    return !moves_pitch(shift) && shift->formant_semitones == 0;
}

QvSignal *qv_shifted_new(QvSignal *input, const QvShift *shift, QvFftBackend fft)
{
    return qv_stretched_new(input, 1, shift, fft);
}

QvSignal *qv_stretched_new(QvSignal *input, double speed, const QvShift *shift, QvFftBackend fft)
{
    static const QvShift NONE = {0};
    shift = shift ? shift : &NONE;
    if (speed == 1 && qv_shift_is_neutral(shift))
        return qv_signal_ref(input);
    const int64_t frames = qv_stretched_frames(input->frames, speed);
    g_autoptr(QvSignal) stretched = qv_vocoder_new(input, shift, speed, fft);
    if (moves_pitch(shift))
        return qv_resampled_new(stretched, qv_vocoder_course(stretched), frames);
    stretched->frames = frames; /* a half frame may have been rounded the other way */
    return g_steal_pointer(&stretched);
}

int64_t qv_stretched_frames(int64_t frames, double speed)
{
    return MAX(llround((double)frames / speed), MIN(frames, 1));
}

double qv_shift_reach_s(const QvShift *shift)
{
    return INPUT_REACH_S + STRETCHED_REACH_S / exp2(lowest_semitones(shift) / 12);
}
