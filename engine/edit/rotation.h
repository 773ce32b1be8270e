/* The phase rotations that move each partial to its new frequency, after Schörkhuber, Klapuri and
 * Sontacchi. Private to transpose.c. */
#pragma once

#include "base/signal.h"
#include "transform/nsgt.h"

/* Only the middle of a block is turned; an eighth at each end is context. */
#define QV_TURN_GUARDS 8

/* The bands in use are the first `bands`. Their counts are powers of two that never fall. */
typedef struct {
    const QvLayout *layout;
    const QvNsgt *nsgt;
    int bands, channels, rate;
    double ratio;
} QvTurnFrame;

/* What one block hands to the next. */
typedef struct QvRotation QvRotation;

QvRotation *qv_rotation_new(const QvTurnFrame *frame);
void qv_rotation_reset(QvRotation *rotation);
void qv_rotation_free(QvRotation *rotation);

/* Finds the attacks in a block and says how each coefficient near one is to turn. `coefficients`
 * has the frame's total for each channel. Any thread may call this. */
float *qv_rotation_mark_attacks(const QvTurnFrame *frame, const QvBuffer *samples,
                                const QvComplex *coefficients);

/* Turns the middle of the next block in place. `marks` may be NULL. */
void qv_rotation_turn(QvRotation *rotation, QvComplex *coefficients, const float *marks);
