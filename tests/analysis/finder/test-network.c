#include "analysis/finder/features.h"
#include "analysis/finder/network.h"
#include "base/text.h"
#include "support/support.h"

#define FRAMES 64
#define CELLS (QV_FEATURE_ROWS * QV_FEATURE_CHANNELS)

/* As the training program writes it. */
typedef struct {
    float levels_db[FRAMES * CELLS];
    QvAnswer answers[FRAMES * QV_KEYS];
} Example;

static Example *load_example(void)
{
    char *bytes = NULL;
    gsize size = 0;
    g_assert_true(
        g_file_get_contents(g_test_get_filename(G_TEST_DIST, "data", "network-example.bin", NULL),
                            &bytes, &size, NULL));
    g_assert_cmpuint(size, ==, sizeof(Example));
    return (Example *)bytes;
}

static void test_agrees_with_training(void)
{
    g_autofree Example *example = load_example();
    g_autofree QvAnswer *got = g_new(QvAnswer, FRAMES * QV_KEYS);
    for (QvVectors vectors = QV_VECTORS_PLAIN; vectors <= qv_vectors_widest(); vectors++) {
        int starts = 0;
        qv_network_run(example->levels_db, FRAMES, 0, FRAMES, vectors, got);
        for (int i = 0; i < FRAMES * QV_KEYS; i++) {
            const QvAnswer *want = &example->answers[i];
            g_assert_cmpfloat_with_epsilon(got[i].sounding, want->sounding, 2e-3);
            g_assert_cmpfloat_with_epsilon(got[i].starting, want->starting, 2e-3);
            g_assert_cmpfloat_with_epsilon(got[i].bend, want->bend, 2e-3);
            starts += want->starting > 0;
        }
        g_assert_cmpint(starts, >, 0);
    }
}

static void test_part_equals_whole(void)
{
    g_autofree Example *example = load_example();
    g_autofree QvAnswer *whole = g_new(QvAnswer, FRAMES * QV_KEYS);
    QvAnswer part[3 * QV_KEYS];
    const int first = g_test_rand_int_range(0, FRAMES - 2);
    qv_network_run(example->levels_db, FRAMES, 0, FRAMES, qv_vectors_widest(), whole);
    qv_network_run(example->levels_db, FRAMES, first, 3, qv_vectors_widest(), part);
    g_assert_cmpmem(part, sizeof part, whole + first * QV_KEYS, sizeof part);
}

static void test_sine_reads_its_level(void)
{
    enum {
        LONG = 256
    };
    const int key = g_test_rand_int_range(45, 108);
    const double tuning_hz = g_test_rand_double_range(428, 452);
    g_autofree float *samples = g_new(float, LONG *QV_FEATURE_HOP);
    g_autofree float *levels_db = g_new(float, LONG *CELLS);
    for (int i = 0; i < LONG * QV_FEATURE_HOP; i++)
        samples[i] =
            (float)(0.1 * sin(2 * G_PI * qv_pitch_hz(key, tuning_hz) * i / QV_FEATURE_RATE));
    g_assert_cmpfloat_with_epsilon(qv_features_loudness(samples, LONG * QV_FEATURE_HOP),
                                   0.1 / G_SQRT2, 1e-3);
    qv_features_analyse(samples, LONG, tuning_hz, 1, levels_db);
    const float *row = levels_db + LONG / 2 * CELLS + (key - QV_LOWEST_KEY) * QV_FEATURE_CHANNELS;
    g_assert_cmpfloat_with_epsilon(row[1], -20, 0.1);
    g_assert_cmpfloat_with_epsilon(row[4], -20, 0.1);
    g_assert_cmpfloat(row[1 + 2 * QV_FEATURE_CHANNELS], <, -80);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/network/agrees-with-training", test_agrees_with_training);
    g_test_add_func("/network/part-equals-whole", test_part_equals_whole);
    g_test_add_func("/network/sine-reads-its-level", test_sine_reads_its_level);
    return g_test_run();
}
