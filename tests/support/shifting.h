/* Sounds and measures for the tests of transposing and stretching. */
#pragma once

#include "shift/shift.h"
#include "support/support.h"

/* All of `samples` at `speed`, under `shift`, which may be NULL. */
QvBuffer *test_shift(const QvBuffer *samples, double speed, const QvShift *shift);

/* The cents from its middle pitch of a voice with vibrato `depth_cents` deep. */
double test_vibrato_cents(double depth_cents, double time_s);

/* A mono note with all its harmonics below 5 kHz, each as strong as `level` says of its frequency.
 */
QvBuffer *test_voice(double seconds, double hz, double depth_cents, double (*level)(double hz));

/* The levels of a sawtooth. */
double test_bright(double hz);

/* In dB, the energy of a mono sound that is not in steady sines at the `count` frequencies. */
double test_impurity_db(const QvBuffer *samples, const double *hz, int count);

double test_energy_between(const QvBuffer *samples, double start_s, double end_s);

/* In dB, the weakest and strongest 10 ms of a mono sound against a sine of `amplitude`. */
void test_level_range(const QvBuffer *samples, double amplitude, double *low_db, double *high_db);
