#include "fft/fft.h"
#include "support/support.h"

static const int64_t LENGTHS[] = {1, 2, 3, 4, 6, 8, 10, 12, 35, 97, 126, 128, 130, 132, 210, 480};

static QvComplex naive_bin(const QvComplex *in, int64_t length, int64_t bin)
{
    QvComplex sum = 0;
    for (int64_t n = 0; n < length; n++)
        sum += in[n] * qv_phasor(-2 * G_PI * (double)(bin * n % length) / (double)length);
    return sum;
}

static void check_length(QvFftBackend backend, int64_t length)
{
    const double tolerance = (backend == QV_FFT_FFTW ? 1e-14 : 1e-6) * (double)length;
    g_autoptr(QvBuffer) noise = test_noise(3, length);
    g_autofree QvComplex *in = g_new0(QvComplex, 3 * length + 1);
    QvComplex *out = in + length, *back = out + length;
    for (int64_t n = 0; n < length; n++)
        in[n] = CMPLX(noise->channel[0][n], noise->channel[1][n]);
    qv_fft_forward(qv_fft_complex(backend, length), in, out);
    qv_fft_inverse(qv_fft_complex(backend, length), out, back);
    for (int64_t k = 0; k < length; k++) {
        g_assert_cmpfloat(cabs(out[k] - naive_bin(in, length, k)), <, tolerance);
        g_assert_cmpfloat(cabs(back[k] - in[k] * (double)length), <, tolerance);
    }

    for (int64_t n = 0; n < length; n++)
        in[n] = noise->channel[0][n];
    qv_fft_real_forward(qv_fft_real(backend, length), noise->channel[0], out);
    for (int64_t k = 0; k <= length / 2; k++)
        g_assert_cmpfloat(cabs(out[k] - naive_bin(in, length, k)), <, tolerance);
    qv_fft_real_inverse(qv_fft_real(backend, length), out, noise->channel[2]);
    for (int64_t n = 0; n < length; n++)
        g_assert_cmpfloat_with_epsilon(noise->channel[2][n], noise->channel[0][n] * (double)length,
                                       tolerance);
}

static void test_against_the_sum(void)
{
    for (int backend = QV_FFT_DEFAULT; backend <= QV_FFT_KISS; backend++)
        for (size_t i = 0; i < G_N_ELEMENTS(LENGTHS); i++)
            check_length((QvFftBackend)backend, LENGTHS[i]);
}

/* Lengths that are taken as a comb or a grid: some bins against the sum, and all of them on the way
 * back. */
static void check_long(QvFftBackend backend, int64_t length)
{
    const double tolerance = backend == QV_FFT_FFTW ? 1e-15 : 1e-6;
    const QvFft *fft = qv_fft_real(backend, length);
    g_autoptr(QvBuffer) noise = test_noise(1, length);
    g_autoptr(QvBuffer) back = test_noise(1, length);
    g_autofree QvComplex *in = g_new0(QvComplex, 2 * length);
    QvComplex *out = in + length;
    for (int64_t n = 0; n < length; n++)
        in[n] = noise->channel[0][n];
    qv_fft_real_forward(fft, noise->channel[0], out);
    for (int i = 0; i < 8; i++) {
        const int64_t k = i < 3 ? i * length / 4 : g_test_rand_int_range(0, (int)length / 2);
        g_assert_cmpfloat(cabs(out[k] - naive_bin(in, length, k)), <, tolerance * (double)length);
    }
    qv_fft_real_inverse(fft, out, back->channel[0]);
    for (int64_t n = 0; n < length; n++)
        back->channel[0][n] /= (double)length;
    g_assert_cmpfloat(test_error_db(back, noise), <, 20 * log10(tolerance));
}

static void test_long_lengths(void)
{
    static const int64_t LONG[] = {6144,  7168,  7680,  8192,  10240,  16384, 17408,  122880, 20480,
                                   24576, 28672, 30720, 44100, 262144, 86016, 102400, 143360};
    for (int backend = QV_FFT_DEFAULT; backend <= QV_FFT_KISS; backend++)
        for (size_t i = 0; i < G_N_ELEMENTS(LONG); i++)
            check_long((QvFftBackend)backend, LONG[i]);
}

/* The samples beyond `count` are NaN going in, and must be left alone coming out. */
static void check_padding(int64_t length, int64_t count, int64_t offset)
{
    const QvFft *fft = qv_fft_real(QV_FFT_DEFAULT, length);
    const int64_t bins = length / 2 + 1;
    g_autoptr(QvBuffer) noise = test_noise(2, length + 1);
    double *whole = noise->channel[0], *part = noise->channel[1] + offset;
    for (int64_t n = 0; n < length; n++) {
        part[n] = n < count ? whole[n] : NAN;
        whole[n] = n < count ? whole[n] : 0;
    }
    g_autofree QvComplex *want = g_new(QvComplex, 2 * bins);
    QvComplex *got = want + bins;
    qv_fft_real_forward(fft, whole, want);
    qv_fft_real_forward_padded(fft, part, count, got);
    for (int64_t k = 0; k < bins; k++)
        g_assert_true(got[k] == want[k]);

    qv_fft_real_inverse(fft, want, whole);
    qv_fft_real_inverse_cut(fft, got, part, count);
    for (int64_t n = 0; n < length; n++)
        g_assert_true(n < count ? part[n] == whole[n] : isnan(part[n]));
}

static void test_padding(void)
{
    static const int64_t PADDED[] = {2, 35, 112, 8192, 86016, 143360};
    for (size_t i = 0; i < G_N_ELEMENTS(PADDED); i++) {
        const int64_t length = PADDED[i];
        const int64_t counts[] = {0,          1,      length / 2,
                                  length - 1, length, g_test_rand_int_range(0, (int)length)};
        for (size_t j = 0; j < G_N_ELEMENTS(counts); j++)
            for (int64_t offset = 0; offset < 2; offset++)
                check_padding(length, counts[j], offset);
    }
}

static void test_fast_lengths(void)
{
    g_assert_cmpint(qv_fft_fast_length(0, 1), ==, 1);
    g_assert_cmpint(qv_fft_fast_length(97, 1), ==, 112);
    g_assert_cmpint(qv_fft_fast_length(9, 8), ==, 16);
    g_assert_cmpint(qv_fft_fast_length(600569, 2), ==, 655360);
    g_assert_cmpint(qv_fft_padded_length(280789), ==, 286720);
    g_assert_cmpint(qv_fft_padded_length(262144), ==, 262144);
    g_assert_cmpint(qv_fft_padded_length(97), ==, 112);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/fft/against-the-sum", test_against_the_sum);
    g_test_add_func("/fft/long-lengths", test_long_lengths);
    g_test_add_func("/fft/padding", test_padding);
    g_test_add_func("/fft/fast-lengths", test_fast_lengths);
    return g_test_run();
}
