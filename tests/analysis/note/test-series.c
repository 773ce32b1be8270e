#include "analysis/note/series.h"
#include "support/support.h"

static void test_quantile(void)
{
    for (int trial = 0; trial < 200; trial++) {
        QvVote votes[40];
        const int count = g_test_rand_int_range(1, G_N_ELEMENTS(votes));
        const double share = g_test_rand_double();
        for (int i = 0; i < count; i++)
            votes[i] = (QvVote){g_test_rand_int_range(0, 12), g_test_rand_double_range(0.1, 1)};
        const double found = qv_votes_quantile(votes, count, share);
        double below = 0, up_to = 0, all = 0;
        for (int i = 0; i < count; i++) {
            below += votes[i].value < found ? votes[i].weight : 0;
            up_to += votes[i].value <= found ? votes[i].weight : 0;
            all += votes[i].weight;
        }
        g_assert_cmpfloat(below, <=, share * all + 1e-9);
        g_assert_cmpfloat(up_to, >=, share * all - 1e-9);
    }
    g_assert_cmpfloat(qv_votes_quantile(NULL, 0, 0.5), ==, 0);
}

static void test_smoothing_is_even(void)
{
    double values[101] = {[50] = 1}, sum = 0;
    qv_series_smooth(values, G_N_ELEMENTS(values), 37.3);
    for (int i = 0; i <= 100; i++) {
        g_assert_cmpfloat_with_epsilon(values[i], values[100 - i], 1e-15);
        sum += values[i];
    }
    g_assert_cmpfloat_with_epsilon(sum, 1, 1e-12);
}

/* A Hann window of N items halves a tone of one cycle in N. */
static void test_smoothing_width(void)
{
    QvComplex values[200];
    for (int i = 0; i < 200; i++)
        values[i] = qv_phasor(2 * G_PI * i / 50);
    qv_series_smooth_complex(values, G_N_ELEMENTS(values), 50);
    g_assert_cmpfloat(qv_magnitude(values[100] - 0.5), <, 0.01);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/note/series/quantile", test_quantile);
    g_test_add_func("/note/series/smoothing-is-even", test_smoothing_is_even);
    g_test_add_func("/note/series/smoothing-width", test_smoothing_width);
    return g_test_run();
}
