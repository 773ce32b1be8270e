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

void qv_rotation_free(QvRotation *rotation);

typedef struct {
    int *bands,
        band_count; /* those that have sound, rising; the others' coefficients are undefined */
    QvComplex *coefficients; /* the frame's total for each channel */
    float *marks; /* how each coefficient near an attack is to turn; NULL with no attack */
} QvTurnBlock;

/* Sets `marks`. Any thread may call this. */
void qv_rotation_mark_attacks(const QvTurnFrame *frame, const QvBuffer *samples,
                              QvTurnBlock *block);

/* Turns the middle of the next block in place. A band that is silent in it starts afresh. */
void qv_rotation_turn(QvRotation *rotation, const QvTurnBlock *block);
