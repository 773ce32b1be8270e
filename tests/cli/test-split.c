#include "io/export.h"
#include "support/support.h"

#define SECONDS 2.4

/* Three notes of 0.7 s, a tone apart. */
static QvBuffer *play_line(double hz)
{
    QvBuffer *line = test_silence(2, SECONDS);
    for (int i = 0; i < 3; i++)
        for (int n = 1; n <= 6; n++)
            test_add_tone(line, n * hz * exp2(i / 6.0), 0.1 / n, 0.1 + 0.7 * i, 0.8 + 0.7 * i,
                          0.02);
    return line;
}

static QvBuffer *write_duet(const QvBuffer *high, const QvBuffer *low)
{
    QvBuffer *duet = test_silence(2, SECONDS);
    qv_buffer_add_at(duet, 0, high, 0);
    qv_buffer_add_at(duet, 0, low, 0);
    test_write_audio("in.wav", duet, QV_ENCODING_DOUBLE);
    return duet;
}

static void check_stems(const char *high_name, const char *low_name, const char *options)
{
    g_autoptr(QvBuffer) high = play_line(622.25), low = play_line(110);
    g_autoptr(QvBuffer) duet = write_duet(high, low);
    test_cli("split in.wav --stems out %s", options);
    g_autoptr(QvBuffer) upper = test_read_audio(test_path(high_name));
    g_autoptr(QvBuffer) lower = test_read_audio(test_path(low_name));
    g_autoptr(QvBuffer) sum = test_read_audio(test_path("out/rest.wav"));
    g_assert_cmpfloat(test_error_db(upper, high), <, -15);
    g_assert_cmpfloat(test_error_db(lower, low), <, -15);
    qv_buffer_add_at(sum, 0, upper, 0);
    qv_buffer_add_at(sum, 0, lower, 0);
    g_assert_cmpfloat(test_error_db(sum, duet), <, QV_HAVE_FFTW ? -180 : -100);
}

static void test_given_notes(void)
{
    test_write_bytes("notes.csv",
                     "start_s,end_s,midi_key,layer\n"
                     "0.1,0.8,75,rest\n0.8,1.5,77,rest\n1.5,2.2,79,rest\n"
                     "0.1,0.8,45,\n0.8,1.5,47,\n1.5,2.2,49,\n",
                     -1);
    check_stems("out/rest 2.wav", "out/notes.wav", "--notes notes.csv");
}

static void test_outer_voices(void)
{
    check_stems("out/melody.wav", "out/bass.wav", "--melody --bass");
}

static void test_names_stay_in_the_folder(void)
{
    g_autoptr(QvBuffer) line = play_line(440);
    test_write_audio("in.wav", line, QV_ENCODING_PCM16);
    test_write_bytes("notes.csv", "start_s,end_s,midi_key,layer\n0.1,0.8,69,../flute\n", -1);
    assert_contains(test_cli("split in.wav --notes notes.csv --stems out --json"), "\"../flute\"");
    g_assert_cmpint(test_count_files(), ==, 3);
}

static void test_nothing_to_take(void)
{
    g_autoptr(QvBuffer) silence = test_silence(1, 1);
    test_write_audio("in.wav", silence, QV_ENCODING_PCM16);
    TestRun run = test_try_cli("split in.wav --stems out");
    g_assert_cmpint(run.status, ==, 2);
    assert_contains(run.err, "--melody");
    assert_contains(test_try_cli("split in.wav --melody").err, "--stems");
    g_assert_cmpint(test_count_files(), ==, 1);
    run = test_try_cli("split in.wav --bass --stems out");
    g_assert_cmpint(run.status, ==, 0);
    assert_contains(run.err, "no bass line");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/split/given-notes", test_given_notes);
    g_test_add_func("/split/outer-voices", test_outer_voices);
    g_test_add_func("/split/names-stay-in-the-folder", test_names_stay_in_the_folder);
    g_test_add_func("/split/nothing-to-take", test_nothing_to_take);
    return g_test_run();
}
