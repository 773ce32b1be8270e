/* A slip in naming an output must not cost the user a file. */
#include "io/export.h"
#include "support/support.h"

static void write_files(void)
{
    g_autoptr(QvBuffer) tone = test_silence(1, 1);
    test_add_tone(tone, 440, 0.3, 0.2, 0.8, 0.02);
    test_write_audio("in.wav", tone, QV_ENCODING_PCM16);
    test_write_audio("other.FLAC", tone, QV_ENCODING_PCM16);
    g_assert_cmpint(test_run("cp", "in.wav take").status, ==, 0);
    test_write_bytes("mine.json", "{\"a\": 1}", -1);
    test_write_bytes(
        "a.qanvas",
        "{\"format\": \"qanvas-project\", \"version\": 1, \"source\": {\"path\": \"take\"},"
        "\"layers\": [{\"name\": \"A\", \"gain_db\": -6, \"shapes\": [{\"kind\": \"all\"}],"
        "\"note\": {\"pitch_hz\": 440, \"start_s\": 0, \"end_s\": 1}}]}",
        -1);
}

static void test_nothing_is_lost(void)
{
    static const char *const CASES[][2] = {
        {"onsets --labels other.FLAC in.wav", "--labels would replace"},
        {"beats take --labels ./take", "--labels would replace"},
        {"beats in.wav --labels a.qanvas", "--labels would replace"},
        {"note in.wav --at 0.5:440 --save-mask in.wav", "--save-mask would replace"},
        {"analyze in.wav -o in.wav", "--output would replace"},
        {"analyze in.wav -o mine.npy", "unrelated file"},
        {"render a.qanvas --midi take", "--midi would replace"},
        {"render a.qanvas --csv a.qanvas", "--csv would replace"},
        {"render a.qanvas -o new.wav --midi new.wav", "same name"},
        {"render a.qanvas --csv new --labels new", "same name"},
        {"render a.qanvas --layer B -o new.wav", "it has “A”, “rest”"},
    };
    write_files();
    const char *before = test_run("sh", "-c 'cksum *'").out;
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        const TestRun run = test_try_cli(CASES[i][0]);
        assert_contains(run.err, CASES[i][1]);
        g_assert_cmpint(run.status, !=, 0);
        g_assert_cmpstr(test_run("sh", "-c 'cksum *'").out, ==, before);
    }
}

static void test_repeating_a_job(void)
{
    write_files();
    for (int round = 0; round < 2; round++) {
        test_cli("analyze in.wav -o c.npy");
        test_cli("render a.qanvas --layer 'The rest' -o rest.wav --midi notes --csv notes.csv");
    }
    g_assert_cmpint(test_count_files(), ==, 10);
    g_assert_cmpint(test_run("mv", "c.npy d.npy").status, ==, 0);
    assert_contains(test_try_cli("synthesize d.npy -o d.wav").err, "d.json: it is missing; copy");
}

static void test_over_the_recording(void)
{
    write_files();
    g_assert_cmpstr(test_try_cli("render a.qanvas --source in.wav -o new.wav").err, ==, "");
    const TestRun run = test_try_cli("render a.qanvas --source in.wav -o in.wav");
    assert_contains(run.err, "own recording has been replaced");
    g_assert_cmpint(test_run("cmp", "in.wav new.wav").status, ==, 0);
}

static void test_damaged_input_stays(void)
{
    write_files();
    test_run("sh", "-c 'head -c 20000 in.wav > cut.wav; cp cut.wav kept; ln -s cut.wav link.wav'");
    assert_contains(test_try_cli("convert cut.wav -o cut.wav").err, "give --force");
    g_assert_cmpint(test_try_cli("mask cut.wav --box 0:1:1:99 --remainder link.wav").status, ==, 1);
    g_assert_cmpint(test_run("cmp", "cut.wav kept").status, ==, 0);
    test_cli("convert cut.wav -o cut.wav --force");
    g_assert_cmpstr(test_try_cli("convert cut.wav -o cut.wav").err, ==, "");
}

static void test_options_of_sound(void)
{
    g_autoptr(QvBuffer) loud = test_silence(1, 1);
    test_add_tone(loud, 200, 0.5, 0, 1, 0.1);
    test_add_tone(loud, 3000, 2, 0, 1, 0.1);
    test_write_audio("in.wav", loud, QV_ENCODING_FLOAT);
    assert_contains(test_try_cli("convert in.wav -o a.flac --bitrate 128").err, "--bitrate: only");
    assert_contains(
        test_cli("mask in.wav --box 0:1:50:1000 --extract a.flac --remainder b.flac --no-clip"),
        "a.flac was lowered by 6.0");
    g_autoptr(QvBuffer) quiet = test_read_audio(test_path("a.flac"));
    g_assert_cmpfloat_with_epsilon(test_amplitude(quiet, 0, 200), 0.25, 0.005);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/outputs/nothing-is-lost", test_nothing_is_lost);
    g_test_add_func("/outputs/repeating-a-job", test_repeating_a_job);
    g_test_add_func("/outputs/over-the-recording", test_over_the_recording);
    g_test_add_func("/outputs/damaged-input-stays", test_damaged_input_stays);
    g_test_add_func("/outputs/options-of-sound", test_options_of_sound);
    return g_test_run();
}
