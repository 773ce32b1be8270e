#include "analysis/repair/gains.h"

#define FULL 255

/* A power is kept as the exponent of a float, which is to within 3 dB. */
#define EXPONENT_SHIFT 23

#define BINS_AT_A_TIME 64

typedef struct {
    uint8_t gain[QV_GAINS_KEPT], exponent[QV_GAINS_KEPT];
} Row;

struct QvGains {
    int bins;
    Row rows[];
};

int64_t qv_gains_bytes(const QvGains *gains)
{
    return (int64_t)(sizeof(QvGains) + gains->bins * sizeof(Row));
}

QvGains *qv_gains_new(const QvPowers *powers, const float *gains, int margin)
{
    QvGains *kept = g_malloc(sizeof *kept + powers->bins * sizeof(Row));
    kept->bins = powers->bins;
    for (int first = 0; first < powers->bins; first += BINS_AT_A_TIME) {
        const int end = MIN(first + BINS_AT_A_TIME, powers->bins);
        for (int t = 0; t < QV_GAINS_KEPT; t++) {
            const ptrdiff_t column = (ptrdiff_t)(t + margin) * powers->bins;
            for (int k = first; k < end; k++) {
                uint32_t bits = 0;
                memcpy(&bits, &powers->values[column + k], sizeof bits);
                kept->rows[k].exponent[t] = (uint8_t)(bits >> EXPONENT_SHIFT);
                kept->rows[k].gain[t] = (uint8_t)(gains[column + k] * FULL + 0.5F);
            }
        }
    }
    return kept;
}

QV_VECTORISED static void add_row(const Row *restrict row, float weight, float *restrict taken,
                                  float *restrict total)
{
    for (int t = 0; t < QV_GAINS_KEPT; t++) {
        const uint32_t bits = (uint32_t)row->exponent[t] << EXPONENT_SHIFT;
        float power = 0;
        memcpy(&power, &bits, sizeof power);
        taken[t] += weight * power * (float)row->gain[t] * (1.0F / FULL);
        total[t] += weight * power;
    }
}

void qv_gains_weigh(const QvGains *gains, double low, double high, float *restrict taken,
                    float *restrict total)
{
    /* Bin k spans k ± ½, and the outermost stand for all beyond. */
    const double least_width = 1e-3;
    const double from = qv_clamp(low + 0.5, 0, gains->bins - least_width);
    const double to = qv_clamp(high + 0.5, from + least_width, gains->bins);
    memset(taken, 0, QV_GAINS_KEPT * sizeof *taken);
    memset(total, 0, QV_GAINS_KEPT * sizeof *total);
    for (int k = (int)from; k < to && k < gains->bins; k++)
        add_row(&gains->rows[k], (float)(MIN(to, k + 1) - MAX(from, k)), taken, total);
}
