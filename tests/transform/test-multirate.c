#include "support/support.h"
#include "transform/multirate.h"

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

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/multirate/down-and-up", test_down_and_up);
    return g_test_run();
}
