#include "support/support.h"
#include "transform/window.h"

static void test_against_the_cosines(void)
{
    enum {
        STEPS = 1000
    };
    double xs[2 * STEPS + 1], hann[2 * STEPS + 1];
    for (int i = 0; i <= 2 * STEPS; i++)
        xs[i] = hann[i] = (double)(i - STEPS) / STEPS;
    qv_window_sample(QV_WINDOW_HANN, hann, G_N_ELEMENTS(hann));
    for (int i = 0; i <= 2 * STEPS; i++) {
        const double angle = G_PI * xs[i];
        g_assert_cmpfloat_with_epsilon(hann[i], 0.5 + 0.5 * cos(angle), 5e-16);
        g_assert_cmpfloat_with_epsilon(qv_window_at(QV_WINDOW_COSINE, xs[i]), cos(angle / 2),
                                       5e-16);
        g_assert_cmpfloat_with_epsilon(qv_window_at(QV_WINDOW_BLACKMAN, xs[i]),
                                       0.42 + 0.5 * cos(angle) + 0.08 * cos(2 * angle), 1e-15);
    }
}

static void test_peak_and_ends(void)
{
    for (int shape = 0; QV_WINDOW_NAMES[shape]; shape++) {
        g_assert_cmpfloat(qv_window_at((QvWindowShape)shape, 0), ==, 1);
        g_assert_cmpfloat(qv_window_at((QvWindowShape)shape, nextafter(1, 2)), ==, 0);
        g_assert_cmpfloat(qv_window_at((QvWindowShape)shape, -INFINITY), ==, 0);
    }
    g_assert_cmpfloat(qv_window_at(QV_WINDOW_HANN, -1), ==, 0);
    g_assert_cmpfloat_with_epsilon(qv_window_at(QV_WINDOW_HAMMING, 1), 0.08, 1e-15);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/window-shape/against-the-cosines", test_against_the_cosines);
    g_test_add_func("/window-shape/peak-and-ends", test_peak_and_ends);
    return g_test_run();
}
