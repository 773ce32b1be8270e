#include "io/source.h"
#include "support/support.h"
#include "transform/multirate.h"

#include <unistd.h>

static void test_down_and_up(void)
{
    const double edge_hz = QV_LEVEL_PASSBAND * TEST_RATE / QV_LEVEL_FACTOR;
    g_autoptr(QvBuffer) low = test_silence(1, 1);
    g_autoptr(QvBuffer) both = test_silence(1, 1);
    test_add_tone(low, edge_hz, 0.4, 0, 1, 0);
    test_add_tone(both, edge_hz, 0.4, 0, 1, 0);
    test_add_tone(both, 3 * edge_hz + 1, 0.4, 0, 1, 0);
    g_autoptr(QvSignal) signal = test_signal(both);

    const int64_t start = g_test_rand_int_range(1000, 2000),
                  frames = g_test_rand_int_range(20000, 30000);
    int64_t low_start = 0, low_frames = 0;
    qv_multirate_lower_span(start, frames, &low_start, &low_frames);
    g_autoptr(QvBuffer) lowered = qv_buffer_new(1, low_frames);
    g_autoptr(QvBuffer) back = qv_buffer_new_silent(1, frames);
    qv_multirate_read(signal, 1, low_start, lowered);
    qv_multirate_add_raised(lowered, start, back);
    const QvBuffer want = qv_buffer_slice(low, start, frames);
    g_assert_cmpfloat(test_error_db(back, &want), <, -135);
}

/* Whatever has been read and kept before, and past both ends too. */
static void test_reads_agree(void)
{
    g_autoptr(QvBuffer) noise = test_noise(2, 100000);
    g_autoptr(QvSignal) used = test_signal(noise);
    for (int trial = 0; trial < 40; trial++) {
        const int level = g_test_rand_int_range(1, 5),
                  end = (int)(noise->frames / qv_level_step(level)) + 100;
        const int start = g_test_rand_int_range(-100, end);
        g_autoptr(QvSignal) fresh = test_signal(noise);
        g_autoptr(QvBuffer) whole = qv_buffer_new(2, end + 100);
        g_autoptr(QvBuffer) part = qv_buffer_new(2, g_test_rand_int_range(1, end - start + 1));
        qv_multirate_read(fresh, level, -100, whole);
        qv_multirate_read(used, level, start, part);
        const QvBuffer want = qv_buffer_slice(whole, start + 100, part->frames);
        g_assert_false(qv_buffer_is_silent(whole));
        g_assert_true(test_identical(part, &want));
    }
}

static void test_changed_file_falls_silent(void)
{
    g_autoptr(QvBuffer) noise = test_noise(1, 50000);
    g_autoptr(QvBuffer) low = qv_buffer_new(1, 5000);
    const char *path = test_write_audio("in.wav", noise, QV_ENCODING_PCM16);
    g_autoptr(QvSource) source = qv_source_open(path, NULL, NULL);
    qv_multirate_read(qv_source_signal(source), 1, 0, low);
    g_assert_false(qv_buffer_is_silent(low));
    g_assert_cmpint(truncate(path, 1000), ==, 0);
    qv_multirate_read(qv_source_signal(source), 1, 0, low);
    g_assert_true(qv_buffer_is_silent(low));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/multirate/down-and-up", test_down_and_up);
    g_test_add_func("/multirate/reads-agree", test_reads_agree);
    g_test_add_func("/multirate/changed-file-falls-silent", test_changed_file_falls_silent);
    return g_test_run();
}
