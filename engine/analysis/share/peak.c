#include "analysis/share/peak.h"

#include <pthread.h>

/* Width w has a variance of NARROWEST · 2^w bins². */
#define NARROWEST (1.0F / 64)

/* No real partial is steady: this much of it lies in skirts that are some bins wide. */
#define SKIRT_SHARE 0.01F
#define SKIRT_BINS 2.0

static QvPeakShape shapes[QV_PEAK_WIDTHS * QV_PEAK_PHASES];

static inline int groups_of(int width)
{
    return width < 5 ? 1 : width < 9 ? 2 : QV_PEAK_MAX_GROUPS;
}

/* The power of a Hann window's transform, `bins` from its middle. */
static double hann_power(double bins)
{
    const double x = fabs(bins) + 1e-6, amplitude = sin(G_PI * x) / (G_PI * x * (1 - x * x));
    return amplitude * amplitude;
}

static double widened(double bins, double deviation)
{
    enum {
        STEPS = 24
    };
    double sum = 0, weights = 0;
    for (int i = -STEPS; i <= STEPS; i++) {
        const double x = 3.0 * i / STEPS, weight = exp(-x * x / 2);
        sum += weight * hann_power(bins - x * deviation);
        weights += weight;
    }
    const double skirt = SKIRT_BINS + deviation;
    return sum / weights + SKIRT_SHARE / skirt / pow(1 + bins * bins / (skirt * skirt), 2);
}

static void make_shapes(void)
{
    enum {
        REACH = QV_PEAK_MAX_GROUPS * QV_LANES / 2 * QV_PEAK_PHASES
    };
    for (int width = 0; width < QV_PEAK_WIDTHS; width++) {
        const int groups = groups_of(width), count = groups * QV_LANES;
        const double variance = ldexp(NARROWEST, width);
        double curve[REACH + 1];
        for (int i = 0; i <= count / 2 * QV_PEAK_PHASES; i++)
            curve[i] = widened((double)i / QV_PEAK_PHASES, sqrt(variance));
        for (int phase = 0; phase < QV_PEAK_PHASES; phase++) {
            QvPeakShape *shape = &shapes[width * QV_PEAK_PHASES + phase];
            const int middle = (count / 2 - 1) * QV_PEAK_PHASES + phase;
            *shape = (QvPeakShape){
                groups, (float)middle / QV_PEAK_PHASES, (float)variance + 1.0F / 3, {{0}}};
            double sum = 0;
            for (int k = 0; k < count; k++)
                sum += curve[abs(k * QV_PEAK_PHASES - middle)];
            for (int k = 0; k < count; k++)
                shape->values[k / QV_LANES][k % QV_LANES] =
                    (float)(curve[abs(k * QV_PEAK_PHASES - middle)] / sum);
        }
    }
}

const QvPeakShape *qv_peak_shapes(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_shapes);
    return shapes;
}

QV_VECTORISED void qv_peaks_place(const float *restrict places, const float *restrict sways,
                                  const float *restrict blurs, float ratio, int last_bin, int count,
                                  QvPeak *restrict peaks)
{
    for (int i = 0; i < count; i++) {
        const float place = MIN(places[i] * ratio, (float)last_bin);
        const int fine = (int)(place * QV_PEAK_PHASES + 0.5F);
        const union {
            float value;
            int32_t bits;
        } variance = {(sways[i] * ratio * ratio + blurs[i]) * ((float)G_SQRT2 / NARROWEST)};
        const int exponent = (variance.bits >> 23) - 127;
        const int width = CLAMP(exponent, 0, QV_PEAK_WIDTHS - 1);
        peaks[i].first_bin = (int16_t)(fine / QV_PEAK_PHASES + 1 - groups_of(width) * QV_LANES / 2);
        peaks[i].shape = (uint16_t)(width * QV_PEAK_PHASES + fine % QV_PEAK_PHASES);
    }
}
