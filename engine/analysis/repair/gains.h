/* The gains of one block of a plane, as they are kept. Private to plane.c. They never change once
 * made, and any thread may read them. */
#pragma once

#include "analysis/repair/powers.h"

#define QV_GAINS_COLUMNS 128

/* The first column of the next block is kept too, so that each block interpolates alone. */
#define QV_GAINS_KEPT (QV_GAINS_COLUMNS + 1)

typedef struct QvGains QvGains;

/* From the columns of `powers` and `gains` that follow the first `margin`. It is one block of
 * memory, to free with g_free. */
QvGains *qv_gains_new(const QvPowers *powers, const float *gains, int margin);
int64_t qv_gains_bytes(const QvGains *gains);

/* For each kept column, the power between two frequencies, which are in bins, and how much of it
 * the gains take. Their ratio is the one gain that does best for the whole band. */
void qv_gains_weigh(const QvGains *gains, double low, double high, float *restrict taken,
                    float *restrict total);
