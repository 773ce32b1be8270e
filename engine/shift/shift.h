/* Changing the pitch, the formants and the speed of a signal, each apart from the others.
 *
 * The signals made here are cheap to open, serve one thread at a time, and read their input from
 * that thread. They can be read from anywhere, and are quickest read in order. Silence in the input
 * stays exact and costs nothing. */
#pragma once

#include "base/signal.h"
#include "fft/fft.h"
#include "score/line.h"

#define QV_MIN_SPEED 0.25
#define QV_MAX_SPEED 4.0
#define QV_MAX_FORMANT_SEMITONES 12.0
#define QV_WIDEST_SHIFT 72.0 /* semitones: of a note, its layer and the whole together */
#define QV_CATCH_UP_S 8.0

/* An instant at which a held sound passes between the input and a signal that it is mixed with.
 * There the output has the input's own phase and the join's interval, so that the two add up. */
typedef struct {
    double time_s;
    double glide_s;   /* the shift's own interval is reached this much later, or earlier if < 0 */
    double semitones; /* the whole interval at the join, whatever the bend */
} QvJoin;

/* All zero changes nothing. Times are the input's. The pointers may be NULL, and are borrowed only
 * for the call. */
typedef struct {
    double semitones;
    const QvLine *bend;       /* cents added to the interval as time goes by */
    const GArray *joins;      /* of QvJoin, in any order */
    bool keep_formants;       /* the spectral envelope does not move with the pitch */
    double formant_semitones; /* and is then moved by this much */

    /* A signal of the input's shape, of which the input is a part, to make every choice in its
     * place. The output is then linear in the input, so that parts add up to the whole. */
    QvSignal *guide;

    /* The input and the guide are silent before this time. Phase is carried along a held sound, so
     * a read that jumps to within QV_CATCH_UP_S of it works forward from there, and gives the same
     * samples as reading in order. Further on, each held partial differs by a constant phase. */
    double since_s;
} QvShift;

bool qv_shift_is_neutral(const QvShift *shift);

/* `input` transposed, at the same length; `input` itself if the shift is neutral. */
QvSignal *qv_shifted_new(QvSignal *input, const QvShift *shift, QvFftBackend fft);

/* `input` played at `speed`, so that frame n is the input's frame n · speed. `shift` may be NULL.
 * At speed 1 this is qv_shifted_new. */
QvSignal *qv_stretched_new(QvSignal *input, double speed, const QvShift *shift, QvFftBackend fft);

/* The length of a signal of `frames` frames at `speed`. */
int64_t qv_stretched_frames(int64_t frames, double speed);

/* How far to each side of a sound in the input the transposed sound can spread. */
double qv_shift_reach_s(const QvShift *shift);
