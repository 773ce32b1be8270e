#include "support/support.h"
#include "transform/coefficients.h"
#include "transform/npy.h"

#include <unistd.h>

static QvBuffer *synthesize(const char *path)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(QvCoefficients) loaded = qv_coefficients_load(path, QV_FFT_DEFAULT, &error);
    g_assert_no_error(error);
    QvBuffer *samples = qv_buffer_new(loaded->channels, loaded->frame->frames);
    qv_frame_synthesize(loaded->frame, loaded->values, samples);
    return samples;
}

static const char *save(const QvBuffer *samples, const char *options)
{
    const QvSettings settings = test_settings(options);
    g_autoptr(GArray) onsets_s =
        g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(double)), (const double[]){0.05}, 1);
    g_autoptr(QvCoefficients) made = g_new0(QvCoefficients, 1);
    made->frame =
        qv_frame_new(&settings, TEST_RATE, samples->channels, samples->frames, onsets_s, NULL);
    made->channels = samples->channels;
    made->values = g_new(QvComplex, made->frame->total * samples->channels);
    qv_frame_analyze(made->frame, samples, made->values);
    g_assert_true(qv_coefficients_save(made, test_path("c.npy"), NULL));
    return test_path("c.npy");
}

static void test_round_trips(void)
{
    static const char *const OPTIONS[] = {"bins=6,12 gamma=3 tight=1", "scale=erb bands=30",
                                          "transform=stft hop=700", "transform=adaptive"};
    g_autoptr(QvBuffer) noise = test_noise(2, 9001);
    for (size_t i = 0; i < G_N_ELEMENTS(OPTIONS); i++) {
        g_autoptr(QvBuffer) back = synthesize(save(noise, OPTIONS[i]));
        g_assert_cmpfloat(qv_relative_error(back, noise), <=, TEST_EXACT);
    }
}

static void test_version_1(void)
{
    static const char *const NAMES[] = {"bands-v1.npy", "windows-v1.npy"};
    g_autoptr(QvBuffer) want =
        test_read_audio(g_test_get_filename(G_TEST_DIST, "data", "blip.wav", NULL));
    for (size_t i = 0; i < G_N_ELEMENTS(NAMES); i++) {
        g_autoptr(QvBuffer) got =
            synthesize(g_test_get_filename(G_TEST_DIST, "data", NAMES[i], NULL));
        g_assert_cmpfloat(qv_relative_error(got, want), <=, 10 * TEST_EXACT);
    }
}

static void test_numpy_headers(void)
{
    static const char FILE_START[] = "\x93NUMPY\x02\x00\x3B\x00\x00\x00{'descr': '>c8', "
                                     "'fortran_order': True, 'shape': (2, 31), }";
    QvNpyHeader header;
    g_assert_true(
        qv_npy_parse_header((const uint8_t *)FILE_START, sizeof FILE_START, &header, NULL));
    g_assert_cmpint(header.rows, ==, 2);
    g_assert_cmpint(header.columns, ==, 31);
    g_assert_cmpint(header.item_bytes, ==, 8);
    g_assert_cmpint(header.data_offset, ==, 71);
    g_assert_true(header.fortran && header.swapped == (G_BYTE_ORDER == G_LITTLE_ENDIAN));
}

static void test_damage(void)
{
    static const char *const CASES[][3] = {{"\"version\": 1", "\"version\": 2", "format version 2"},
                                           {"\"bins\": [12]", "\"bins\": [13]", "bands"},
                                           {"\"length\": 2048", "\"length\": 4096", "too few"},
                                           {"\"rate\": 44100", "\"rate\": 0", "“rate”"}};
    g_autoptr(QvBuffer) noise = test_noise(1, 2048);
    g_autoptr(GError) error = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        const char *path = save(noise, "bins=12");
        g_autofree char *text = test_read_text(test_path("c.json"));
        g_autoptr(GString) edited = g_string_new(text);
        g_assert_cmpuint(g_string_replace(edited, CASES[i][0], CASES[i][1], 1), ==, 1);
        test_write_bytes("c.json", edited->str, -1);
        g_assert_null(qv_coefficients_load(path, QV_FFT_DEFAULT, &error));
        assert_error_says(&error, CASES[i][2]);
    }
    g_assert_cmpint(truncate(save(noise, "bins=12"), 5000), ==, 0);
    g_assert_null(qv_coefficients_load(test_path("c.npy"), QV_FFT_DEFAULT, &error));
    assert_error_says(&error, "c.npy: it is cut off");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/coefficients/round-trips", test_round_trips);
    g_test_add_func("/coefficients/version-1", test_version_1);
    g_test_add_func("/coefficients/numpy-headers", test_numpy_headers);
    g_test_add_func("/coefficients/damage", test_damage);
    return g_test_run();
}
