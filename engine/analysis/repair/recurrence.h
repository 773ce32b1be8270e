/* What comes back in a spectrogram: the mean of each column and those nearby that are most like it.
 * Private to drums.c. One thread at a time. */
#pragma once

#include "analysis/repair/powers.h"

/* Columns to each side that bear on a mean. */
#define QV_RECURRENCE_REACH 272

typedef struct QvRecurrence QvRecurrence;

/* `magnitudes` are laid out as the values of `powers`, and are borrowed. */
QvRecurrence *qv_recurrence_new(const QvPowers *powers, const float *magnitudes);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvRecurrence, g_free)

/* `column` lies at least the reach from both ends. One that is like no other stays much as it is.
 */
void qv_recurrence_mean(const QvRecurrence *recurrence, int column, float *out);
