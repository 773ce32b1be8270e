#include "support/support.h"
#include "transform/classical.h"

static double distance_from_the_sum(double threshold)
{
    const QvSettings settings = test_settings("bins=12 fmin=220");
    g_autoptr(QvClassical) classical = qv_classical_new(&settings, TEST_RATE, threshold);
    g_autoptr(QvBuffer) noise = test_noise(1, classical->length);
    g_autofree QvComplex *bins = g_new(QvComplex, classical->bins);
    qv_classical_analyze(classical, noise->channel[0], bins);
    double wrong = 0, whole = 0;
    for (int k = 0; k < classical->bins; k++) {
        const double hz = 220 * exp2(k / 12.0);
        const int length = (int)(TEST_RATE / (exp2(1 / 12.0) - 1) / hz) | 1;
        QvComplex sum = 0;
        for (int n = -length / 2; n <= length / 2; n++)
            sum += noise->channel[0][classical->length / 2 + n] *
                   (0.54 + 0.46 * cos(2 * G_PI * n / length)) *
                   qv_phasor(-2 * G_PI * hz * n / TEST_RATE) * 2 / (0.54 * length);
        wrong += qv_power(bins[k] - sum);
        whole += qv_power(sum);
    }
    return sqrt(wrong / whole);
}

static void test_against_the_sum(void)
{
    g_assert_cmpfloat(distance_from_the_sum(0), <, QV_HAVE_FFTW ? 1e-10 : 1e-5);
    g_assert_cmpfloat(distance_from_the_sum(QV_CLASSICAL_THRESHOLD), <, 0.05);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/classical/against-the-sum", test_against_the_sum);
    return g_test_run();
}
