#include "support/support.h"
#include "transform/frame.h"

static QvFrame *new_frame(const QvSettings *settings, const QvBuffer *samples)
{
    const double times[] = {0, 0.031, 0.032, 0.2, 0.45};
    g_autoptr(GArray) onsets_s =
        g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(double)), times, G_N_ELEMENTS(times));
    g_autoptr(GError) error = NULL;
    QvFrame *frame =
        qv_frame_new(settings, TEST_RATE, samples->channels, samples->frames, onsets_s, &error);
    g_assert_no_error(error);
    return frame;
}

static QvComplex *analyze(const QvFrame *frame, const QvBuffer *samples)
{
    QvComplex *coefficients = g_new(QvComplex, frame->total * samples->channels);
    qv_frame_analyze(frame, samples, coefficients);
    return coefficients;
}

static void check_round_trip(const char *options, int channels, int64_t frames)
{
    g_autoptr(QvBuffer) noise = test_noise(channels, frames);
    g_autoptr(QvBuffer) back = qv_buffer_new(channels, frames);
    for (int backend = QV_FFT_DEFAULT; backend <= QV_FFT_KISS; backend++) {
        QvSettings settings = test_settings(options);
        settings.fft = (QvFftBackend)backend;
        g_test_message("%s, %" G_GINT64_FORMAT " frames, %s", options, frames,
                       QV_FFT_NAMES[backend]);
        g_autoptr(QvFrame) frame = new_frame(&settings, noise);
        g_autofree QvComplex *coefficients = analyze(frame, noise);
        qv_frame_synthesize(frame, coefficients, back);
        g_assert_cmpfloat(qv_relative_error(back, noise), <=,
                          backend == QV_FFT_FFTW ? 1.6e-15 : 1e-6);
    }
}

static void test_round_trips(void)
{
    static const char *const OPTIONS[] = {"fmin=50",
                                          "bins=192 fmin=10",
                                          "bins=1",
                                          "bins=3,6,12,24,48",
                                          "bins=96,2,48",
                                          "gamma=10",
                                          "gamma=500",
                                          "fmax=4000",
                                          "fmin=20000",
                                          "tight=1",
                                          "window=blackman-harris",
                                          "window=hamming",
                                          "window=cosine",
                                          "window=nuttall",
                                          "window=blackman",
                                          "lattice=uniform bins=12",
                                          "scale=mel",
                                          "scale=bark bands=24",
                                          "scale=erb fmax=8000",
                                          "scale=linear bands=2",
                                          "transform=stft",
                                          "transform=stft window-length=1281 hop=768 tight=1",
                                          "transform=adaptive",
                                          "transform=adaptive tight=1 scales=3"};
    for (size_t i = 0; i < G_N_ELEMENTS(OPTIONS); i++)
        check_round_trip(OPTIONS[i], 1 + (int)i % 3, g_test_rand_int_range(20000, 40000));
}

static void test_short_signals(void)
{
    for (int64_t frames = 0; frames <= 5; frames++) {
        check_round_trip("", 1, frames);
        check_round_trip("transform=stft window-length=16", 1, frames);
    }
}

/* The definition, with a plain DFT and the Hann window written out. */
static void test_against_the_formula(void)
{
    const QvSettings settings = test_settings("bins=12 fmin=200");
    g_autoptr(QvBuffer) noise = test_noise(1, 1000);
    g_autoptr(QvFrame) frame = new_frame(&settings, noise);
    g_autofree QvComplex *coefficients = analyze(frame, noise);
    const double length = (double)frame->length;
    g_autofree QvComplex *spectrum = g_new0(QvComplex, frame->length / 2 + 1);
    for (int j = 0; j <= frame->length / 2; j++)
        for (int n = 0; n < noise->frames; n++)
            spectrum[j] += noise->channel[0][n] * qv_phasor(-2 * G_PI * j * n / length);
    g_assert_cmpint(frame->layout->count, ==, 83);
    for (int k = 1; k < frame->layout->count - 1; k++) {
        const QvLattice *lattice = &frame->nsgt->lattices[k];
        const double center = 200 * exp2((k - 1) / 12.0),
                     width = center * (exp2(1 / 12.0) - exp2(-1 / 12.0));
        for (int n = 0; n < lattice->count; n++) {
            QvComplex sum = 0;
            for (int j = 0; j <= frame->length / 2; j++) {
                const double x = (j * TEST_RATE / length - center) / width;
                if (fabs(x) < 0.5)
                    sum += spectrum[j] * pow(cos(G_PI * x), 2) *
                           qv_phasor(2 * G_PI * j * n / (double)lattice->count);
            }
            g_assert_cmpfloat(cabs(coefficients[lattice->offset + n] - 2 * sum / length), <,
                              QV_HAVE_FFTW ? 1e-12 : 1e-6);
        }
    }
}

static void test_stft_reads_amplitude(void)
{
    const QvSettings settings = test_settings("transform=stft window-length=882");
    g_autoptr(QvBuffer) tone = test_silence(1, 0.2);
    test_add_tone(tone, 1000, 0.5, 0, 0.2, 0);
    g_autoptr(QvFrame) frame = new_frame(&settings, tone);
    g_autofree QvComplex *coefficients = analyze(frame, tone);
    g_assert_cmpfloat_with_epsilon(cabs(coefficients[frame->gabor->columns[10].offset + 20]), 0.5,
                                   1e-6);
}

/* Hann windows that overlap by half have squares that sum to between 1/2 and 1. */
static void test_bounds(void)
{
    g_autoptr(QvBuffer) noise = test_noise(1, 100000);
    const QvSettings plain = test_settings("scale=linear bands=50 fmin=500"),
                     tight = test_settings("tight=1");
    g_autoptr(QvFrame) frame = new_frame(&plain, noise);
    g_assert_cmpfloat_with_epsilon(frame->painless->lower_bound, 0.5, 1e-4);
    g_assert_cmpfloat_with_epsilon(frame->painless->upper_bound, 1, 1e-4);

    g_autoptr(QvFrame) parseval = new_frame(&tight, noise);
    g_autofree QvComplex *coefficients = analyze(parseval, noise);
    double energy = 0;
    for (int k = 0; k < parseval->nsgt->bands; k++)
        for (int64_t n = 0; n < parseval->nsgt->lattices[k].count; n++)
            energy += qv_power(coefficients[parseval->nsgt->lattices[k].offset + n]) /
                      (double)parseval->nsgt->lattices[k].count;
    g_assert_cmpfloat_with_epsilon(energy * (double)parseval->length / 2 / test_energy(noise), 1,
                                   1e-3);
}

static void test_layouts(void)
{
    const QvSettings varying = test_settings("bins=3,6 fmin=100"),
                     bark = test_settings("scale=bark bands=10 fmin=100 fmax=8000");
    g_autoptr(QvLayout) layout = qv_layout_new(&varying, TEST_RATE);
    g_assert_cmpfloat_with_epsilon(layout->bands[4].center_hz, 200, 1e-9);
    g_assert_cmpfloat_with_epsilon(layout->bands[4].bandwidth_hz,
                                   200 * (exp2(1 / 6.0) - exp2(-1 / 3.0)), 1e-9);
    g_assert_cmpfloat_with_epsilon(layout->bands[10].center_hz, 400, 1e-9);

    g_autoptr(QvLayout) barks = qv_layout_new(&bark, TEST_RATE);
    const double first = 26.81 * 100 / 2060, last = 26.81 * 8000 / 9960;
    for (int k = 0; k < 10; k++) {
        const double hz = barks->bands[k + 1].center_hz;
        g_assert_cmpfloat_with_epsilon(26.81 * hz / (1960 + hz), first + (last - first) * k / 9,
                                       1e-9);
    }
}

static void test_refusals(void)
{
    static const char *const CASES[][2] = {
        {"fmin=30000", "fmin"},
        {"fmin=500 fmax=400", "below fmax"},
        {"transform=classical", "no inverse"},
        {"transform=stft window-length=100 hop=100", "hop"},
        {"transform=adaptive window-length=100", "multiple of 6"},
        {"bins=384 lattice=uniform fmax=50", "limit"}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        const QvSettings settings = test_settings(CASES[i][0]);
        g_autoptr(GError) error = NULL;
        g_assert_null(qv_frame_new(&settings, TEST_RATE, 2, 10000000, NULL, &error));
        assert_error_says(&error, CASES[i][1]);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/frame/round-trips", test_round_trips);
    g_test_add_func("/frame/short-signals", test_short_signals);
    g_test_add_func("/frame/against-the-formula", test_against_the_formula);
    g_test_add_func("/frame/stft-reads-amplitude", test_stft_reads_amplitude);
    g_test_add_func("/frame/bounds", test_bounds);
    g_test_add_func("/frame/layouts", test_layouts);
    g_test_add_func("/frame/refusals", test_refusals);
    return g_test_run();
}
