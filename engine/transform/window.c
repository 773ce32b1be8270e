#include "transform/window.h"

const char *const QV_WINDOW_NAMES[] = {"hann",    "blackman-harris", "blackman", "hamming",
                                       "nuttall", "cosine",          NULL};

/* cos(πx) for x from 0 to 1, as the sine's series about x = 1/2. Unlike the library's, it can be
 * vectorised. */
static inline double cos_pi(double x)
{
    static const double SERIES[] = {1 / 51090942171709440000.0,
                                    -1 / 121645100408832000.0,
                                    1 / 355687428096000.0,
                                    -1 / 1307674368000.0,
                                    1 / 6227020800.0,
                                    -1 / 39916800.0,
                                    1 / 362880.0,
                                    -1 / 5040.0,
                                    1 / 120.0,
                                    -1 / 6.0};
    const double u = G_PI * (0.5 - x);
    double sum = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(SERIES); i++)
        sum = (sum + SERIES[i]) * (u * u);
    const double cosine = u + u * sum;
    return x == 1 ? -1 : cosine;
}

QV_VECTORISED void qv_window_sample(QvWindowShape shape, double *values, int64_t count)
{
    static const double TERMS[][4] = {
        [QV_WINDOW_HANN] = {0.5, 0.5},
        [QV_WINDOW_BLACKMAN_HARRIS] = {0.35875, 0.48829, 0.14128, 0.01168},
        [QV_WINDOW_BLACKMAN] = {0.42, 0.5, 0.08},
        [QV_WINDOW_HAMMING] = {0.54, 0.46},
        [QV_WINDOW_NUTTALL] = {0.355768, 0.487396, 0.144232, 0.012604},
        [QV_WINDOW_COSINE] = {0, 1}, /* of half the angle */
    };
    const double *a = TERMS[shape], pace = shape == QV_WINDOW_COSINE ? 0.5 : 1;
    for (int64_t i = 0; i < count; i++) {
        /* Σ a[k] · cos(kπx), with the higher cosines as polynomials in the first. */
        const double x = fabs(values[i]), c = cos_pi(pace * x);
        const double sum = a[0] + a[1] * c + a[2] * (2 * c * c - 1) + a[3] * (4 * c * c - 3) * c;
        values[i] = x > 1 ? 0 : x == 0 ? 1 : sum;
    }
}

double qv_window_at(QvWindowShape shape, double x)
{
    qv_window_sample(shape, &x, 1);
    return x;
}
