#include "base/text.h"
#include "io/export.h"
#include "support/support.h"

/* A flat C5 under an E5, and then an E4. */
static void write_piece(void)
{
    g_autoptr(QvBuffer) sound = test_silence(1, 3);
    test_add_tone(sound, qv_pitch_hz(71.7, 440), 0.1, 0.2, 1.4, 0.03);
    test_add_tone(sound, qv_pitch_hz(76, 440), 0.1, 0.2, 1.4, 0.03);
    test_add_tone(sound, qv_pitch_hz(64, 440), 0.1, 1.6, 2.8, 0.03);
    test_write_audio("in.wav", sound, QV_ENCODING_DOUBLE);
    test_write_bytes("notes.csv",
                     "start_s,end_s,pitch_hz\n0.2,1.4,514.26\n0.2,1.4,659.26\n1.6,2.8,329.63\n",
                     -1);
}

static void assert_key(const char *name, double time_s, double key)
{
    g_autoptr(QvBuffer) got = test_read_audio(test_path(name));
    const QvBuffer steady = test_span(got, time_s - 0.3, time_s + 0.3);
    g_assert_cmpfloat_with_epsilon(test_amplitude(&steady, 0, qv_pitch_hz(key, 440)), 0.1, 0.01);
}

static void test_move_and_snap(void)
{
    write_piece();
    test_cli("retune in.wav --notes notes.csv --tuning 440 --snap --move E4:2 --move e:-1 -o a.wav "
             "--project a.qanvas");
    assert_key("a.wav", 0.8, 72);
    assert_key("a.wav", 0.8, 75);
    assert_key("a.wav", 2.2, 66);
    test_cli("render a.qanvas -o b.wav --csv b.csv");
    g_autoptr(QvBuffer) direct = test_read_audio(test_path("a.wav"));
    g_autoptr(QvBuffer) rendered = test_read_audio(test_path("b.wav"));
    g_autofree char *csv = test_read_text(test_path("b.csv"));
    g_assert_true(test_identical(direct, rendered));
    assert_contains(csv, ",66,0,F#4,");
}

static void test_move_in_time(void)
{
    write_piece();
    test_cli("mask in.wav --box 0:1.6:600:720 --move 1.4 --copy -o a.wav");
    assert_key("a.wav", 0.8, 76);
    assert_key("a.wav", 2.2, 76);
    assert_key("a.wav", 2.2, 64);
}

static void test_wrong_options(void)
{
    static const char *const CASES[][2] = {
        {"retune in.wav -o a.wav", "give --move, --snap"},
        {"retune in.wav --snap", "--output"},
        {"retune in.wav --move E -o a.wav", "--move: “E” is not a note and its semitones"},
        {"retune in.wav --move X:1 -o a.wav", "--move: “X:1”"},
        {"retune in.wav --move E:30 -o a.wav", "24"},
        {"retune in.wav --snap --key Q -o a.wav", "--key: "},
        {"retune in.wav --steady 2 -o a.wav", "--steady: "},
        {"mask in.wav --box 0:1:100:200 --move 9 -o a.wav", "--move: "},
        {"mask in.wav --box 0:1:100:200 --copy -o a.wav", "--copy: "},
    };
    write_piece();
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        const TestRun run = test_try_cli(CASES[i][0]);
        g_assert_cmpint(run.status, ==, 2);
        assert_contains(run.err, CASES[i][1]);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/retune/move-and-snap", test_move_and_snap);
    g_test_add_func("/retune/move-in-time", test_move_in_time);
    g_test_add_func("/retune/wrong-options", test_wrong_options);
    return g_test_run();
}
