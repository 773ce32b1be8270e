/* Transposition of a signal, at the same length. Each of these reads its input from one thread.
 * `ratio` is the new frequency over the old. */
#pragma once

#include "base/signal.h"
#include "transform/settings.h"

/* Shifts bins while keeping phases coherent, on a frame of its own.
 *
 * Phase is carried from block to block. Reading in order from the start always gives the same
 * samples; after a jump, held notes differ from those by a constant phase, which cannot be heard.
 * Silence in the input resets the phase. */
QvSignal *qv_transposed_new(QvSignal *input, double ratio, QvFftBackend fft);

/* Holds the envelope of `transposed` under that of its `input`, in a few wide bands, which removes
 * the sound that transposing spreads ahead of an attack. Silence in `input` stays exact. */
QvSignal *qv_pre_echo_gate_new(QvSignal *transposed, QvSignal *input, double ratio,
                               QvFftBackend fft);

/* The bare shift of the inner bins of the settings' constant-Q frame (Velasco, Holighaus, Dörfler
 * and Grill, section 5.1). It detunes by a few cents and can split one sine in two. */
QvSignal *qv_plain_shift_new(QvSignal *input, double ratio, const QvSettings *settings);

/* How far to each side of a frame these read their input. */
int64_t qv_transposed_reach(int rate, double ratio);
int64_t qv_plain_shift_reach(const QvSettings *settings, int rate, double ratio);
