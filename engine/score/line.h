/* How a note's pitch moves: cents from its `pitch_hz`, at even steps of the recording's time.
 * Immutable once filled, and counted; any thread may use one. NULL stands for a flat line. */
#pragma once

#include "base/core.h"

#define QV_LINE_STEP_S 0.016

typedef struct {
    atomic_int refs;
    int count;
    double start_s; /* of the first point */
    int16_t cents[];
} QvLine;

/* All zero, for the caller to fill. `count` is at least 1. */
QvLine *qv_line_new(double start_s, int count);
QvLine *qv_line_ref(QvLine *line);
void qv_line_unref(QvLine *line);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvLine, qv_line_unref)

/* Straight between the points, and level beyond the ends. */
double qv_line_cents_at(const QvLine *line, double time_s);
