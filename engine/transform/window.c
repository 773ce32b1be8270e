#include "transform/window.h"

const char *const QV_WINDOW_NAMES[] = {"hann",    "blackman-harris", "blackman", "hamming",
                                       "nuttall", "cosine",          NULL};

double qv_window_at(QvWindowShape shape, double x)
{
    static const double TERMS[][4] = {
        [QV_WINDOW_HANN] = {0.5, 0.5},
        [QV_WINDOW_BLACKMAN_HARRIS] = {0.35875, 0.48829, 0.14128, 0.01168},
        [QV_WINDOW_BLACKMAN] = {0.42, 0.5, 0.08},
        [QV_WINDOW_HAMMING] = {0.54, 0.46},
        [QV_WINDOW_NUTTALL] = {0.355768, 0.487396, 0.144232, 0.012604},
    };
    if (fabs(x) > 1)
        return 0;
    if (shape == QV_WINDOW_COSINE)
        return cos(G_PI_2 * x);
    /* Σ a[k] · cos(kπx), with the higher cosines as polynomials in the first. */
    const double *a = TERMS[shape];
    const double c = cos(G_PI * x);
    return a[0] + a[1] * c + a[2] * (2 * c * c - 1) + a[3] * (4 * c * c - 3) * c;
}
