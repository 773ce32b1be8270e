#include "io/export.h"
#include "support/support.h"

#include <gdk-pixbuf/gdk-pixbuf.h>
#include <signal.h>

static const char *const COMMANDS[] = {"info",   "convert", "verify",    "analyze", "synthesize",
                                       "image",  "mask",    "transpose", "note",    "render",
                                       "onsets", "beats",   "sparse"};

static void write_tones(const char *name)
{
    g_autoptr(QvBuffer) tones = test_silence(2, 3);
    test_add_tone(tones, 440, 0.3, 0.5, 2.5, 0.02);
    test_add_tone(tones, 3000, 0.2, 0, 3, 0.1);
    test_write_audio(name, tones, QV_ENCODING_PCM24);
}

static double amplitude_in(const char *name, int channel, double hz)
{
    g_autoptr(QvBuffer) samples = test_read_audio(test_path(name));
    const QvBuffer middle = test_span(samples, 1.2, 1.8);
    return test_amplitude(&middle, channel, hz);
}

static double reported(const char *text, const char *key)
{
    g_autoptr(JsonObject) report = qv_json_parse(text, strlen(text), NULL);
    g_assert_true(json_object_has_member(report, key));
    return json_object_get_double_member(report, key);
}

static void test_help(void)
{
    const char *overview = test_cli("--help");
    for (size_t i = 0; i < G_N_ELEMENTS(COMMANDS); i++) {
        g_autofree char *example = g_strdup_printf("Examples:\n  qanvas-cli %s ", COMMANDS[i]);
        assert_contains(overview, COMMANDS[i]);
        assert_contains(test_cli("%s --help", COMMANDS[i]), example);
        assert_contains(test_cli("help %s", COMMANDS[i]), example);
    }
}

static void test_reports(void)
{
    write_tones("in.wav");
    g_assert_cmpfloat(reported(test_cli("info in.wav --json"), "frames"), ==, 132300);
    assert_contains(test_cli("info in.wav --bins 12 --fmin 110 --fmax 880"), "37 bands");
    const char *verified = test_cli("verify in.wav --tight --json");
    g_assert_cmpfloat(reported(verified, "relative_error"), <=, TEST_EXACT);
    g_assert_cmpfloat(reported(verified, "lower_bound"), ==, 1);
    g_assert_cmpfloat(reported(test_cli("verify in.wav --fft kiss --json"), "relative_error"), >,
                      1e-9);
    g_assert_cmpfloat_with_epsilon(
        reported(test_cli("note in.wav --at 1.5:440 --json"), "pitch_hz"), 440, 1);
    g_assert_cmpfloat(
        reported(test_cli("sparse in.wav --error 0.1 --transform stft --json"), "relative_error"),
        <=, 0.1);
}

static void test_edits(void)
{
    write_tones("-in & <é> 100%s.WAV");
    test_cli("convert -o in.flac -- '-in & <é> 100%%s.WAV'");
    test_cli("mask in.flac --box 0:3:300:600 --extract a.wav --remainder b.aiff");
    g_assert_cmpfloat_with_epsilon(amplitude_in("a.wav", 0, 440), 0.3, 1e-4);
    g_assert_cmpfloat(amplitude_in("b.aiff", 0, 440), <, 1e-4);
    test_cli("mask in.flac --box 0:3:300:600 --channels 2 --gain -20 -o c.wav");
    g_assert_cmpfloat_with_epsilon(amplitude_in("c.wav", 0, 440), 0.3, 1e-4);
    g_assert_cmpfloat_with_epsilon(amplitude_in("c.wav", 1, 440), 0.03, 1e-4);
    test_cli("transpose in.flac --semitones -12 --box 0:3:2000:4000 -o in.flac");
    g_assert_cmpfloat_with_epsilon(amplitude_in("in.flac", 0, 1500), 0.2, 1e-3);
    test_cli("analyze c.wav -o c.npy");
    test_cli("synthesize c.npy -o d.wav");
    g_assert_cmpfloat_with_epsilon(amplitude_in("d.wav", 1, 440), 0.03, 1e-4);
}

/* A plain picture is bright where the sound is, so as a mask it lets that sound through. */
static void test_pictures(void)
{
    write_tones("in.wav");
    test_cli("image in.wav -o axes.png --size 500x300 --transform classical --fmin 200");
    int width = 0, height = 0;
    g_assert_nonnull(gdk_pixbuf_get_file_info(test_path("axes.png"), &width, &height));
    g_assert_cmpint(width, ==, 500);
    g_assert_cmpint(height, ==, 300);
    test_cli("image in.wav -o plain.png --plain --colormap gray --size 300x1000");
    test_cli("mask in.wav --mask plain.png --extract a.wav");
    g_assert_cmpfloat(amplitude_in("a.wav", 0, 440), >, 0.27);
}

static void test_refusals(void)
{
    static const struct {
        const char *arguments;
        int status;
        const char *words;
    } CASES[] = {
        {"", 2, "Usage"},
        {"paint in.wav", 2, "paint"},
        {"info", 2, "FILE is missing"},
        {"info in.wav --colour red", 2, "--colour"},
        {"convert in.wav", 2, "--output"},
        {"convert absent.wav -o out.wav", 1, "absent.wav"},
        {"convert in.wav -o nowhere/out.wav", 1, "nowhere/out.wav"},
        {"convert in.wav -o out.wav --format pcm12", 2, "--format"},
        {"transpose in.wav --semitones 25 -o out.wav", 2, "--semitones"},
        {"transpose in.wav --semitones 1 --transform classical -o out.wav", 2, "no inverse"},
        {"verify in.wav --transform classical", 2, "no inverse"},
        {"mask in.wav --extract out.wav", 2, "--box"},
        {"mask in.wav --box 2:1:3:4 --extract out.wav", 2, "--box"},
        {"mask in.wav --box 1:2:3:4 --channels 3 --extract out.wav", 2, "--channels"},
        {"mask in.wav --box 1:2:3:4 --extract out.wav --remainder out.wav", 2, "same name"},
        {"mask in.wav --box 1:2:3:4 --extract out.wav --remainder nowhere/b.wav", 1,
         "nowhere/b.wav"},
        {"image in.wav -o out.png --size 60000x60000", 2, "limit"},
        {"note in.wav --at 9:440", 2, "--at"},
        {"note in.wav --at 1", 2, "such as 12.5:440"},
        {"note in.wav --at 0:75:440", 2, "--at"},
        {"note in.wav --at 1:440 --channel 3", 2, "--channel"},
        {"transpose in.wav --semitones -o out.wav", 2, "--semitones needs a value"},
        {"render in.wav -o out.wav", 1, "in.wav: it is not a Qanvas project"},
    };
    write_tones("in.wav");
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        const TestRun run = test_try_cli(CASES[i].arguments);
        assert_contains(run.err, CASES[i].words);
        g_assert_cmpint(run.status, ==, CASES[i].status);
        g_assert_cmpint(test_count_files(), ==, 1);
    }
}

static void test_clock_times_and_note_names(void)
{
    write_tones("in.wav");
    g_assert_cmpfloat(reported(test_cli("note in.wav --at 0:01.5:A4 --json"), "midi_key"), ==, 69);
    test_cli("mask in.wav --box 0:00:1:00:G#3:Eb5 --extract a.wav");
    g_assert_cmpfloat_with_epsilon(amplitude_in("a.wav", 0, 440), 0.3, 1e-3);
    g_assert_cmpfloat(amplitude_in("a.wav", 0, 3000), <, 1e-4);
}

static void test_inverted_channel(void)
{
    g_autoptr(QvBuffer) tone = test_silence(2, 3);
    test_add_tone(tone, 440, 0.3, 0.5, 2.5, 0.02);
    qv_samples_add(tone->channel[1], tone->channel[0], -1.99, tone->frames);
    test_write_audio("in.wav", tone, QV_ENCODING_PCM16);
    const TestRun picture = test_try_cli("image in.wav -o a.png --json");
    assert_contains(picture.err, "channel 1 is used");
    g_assert_cmpfloat_with_epsilon(reported(picture.out, "top_db"), 20 * log10(0.3), 1.5);
    g_assert_cmpfloat(reported(test_try_cli("note in.wav --at 1.5:440 --json").out, "midi_key"), ==,
                      69);
    g_assert_cmpstr(test_try_cli("note in.wav --at 1.5:440 --channel 2").err, ==, "");
}

static void test_warnings(void)
{
    static const char *const CASES[][2] = {
        {"info in.wav --bands 100", "--bands has no effect"},
        {"info in.wav --window-length 4096", "--window-length has no effect"},
        {"beats silent.wav", "no beat"},
        {"mask in.wav --mask black.png --extract a.wav", "selects nothing"},
    };
    g_autoptr(QvBuffer) silence = test_silence(1, 1);
    write_tones("in.wav");
    test_write_audio("silent.wav", silence, QV_ENCODING_PCM16);
    test_cli("image silent.wav -o black.png --plain --colormap gray --size 20x20");
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        const TestRun run = test_try_cli(CASES[i][0]);
        assert_contains(run.err, CASES[i][1]);
        g_assert_cmpint(run.status, ==, 0);
    }
    g_assert_cmpstr(test_try_cli("info in.wav --scale mel --bands 100").err, ==, "");
}

static void test_plain_recordings(void)
{
    static const char *const JOBS[] = {"info in.wav",
                                       "verify in.wav",
                                       "image in.wav -o out.png",
                                       "onsets in.wav",
                                       "beats in.wav",
                                       "sparse in.wav --error 0.1 --transform adaptive",
                                       "mask in.wav --box 0:1:0:500 --extract out.wav",
                                       "transpose in.wav --semitones 3 -o out.wav"};
    for (int kind = 0; kind < 3; kind++) {
        g_autoptr(QvBuffer) samples = test_silence(kind == 2 ? 8 : 1, kind == 0 ? 0 : 0.2);
        for (int64_t i = 0; kind == 2 && i < samples->frames; i++)
            samples->channel[7][i] = 0.25;
        test_write_audio("in.wav", samples, QV_ENCODING_FLOAT);
        for (size_t i = 0; i < G_N_ELEMENTS(JOBS); i++)
            test_cli("%s", JOBS[i]);
        g_autoptr(QvBuffer) got = test_read_audio(test_path("out.wav"));
        g_assert_cmpint(got->frames, ==, samples->frames);
        g_assert_cmpfloat_with_epsilon(test_energy(got), test_energy(samples),
                                       0.3 * test_energy(samples) + 1e-30);
    }
}

static bool is_writing(GSubprocess *child)
{
    g_autofree char *arguments =
        g_strdup_printf("-l /proc/%s/fd", g_subprocess_get_identifier(child));
    const char *open_files = test_run("ls", arguments).out;
    return strstr(open_files, "/files/#") || strstr(open_files, ".part");
}

static void test_interrupted(void)
{
    static const int SIGNALS[] = {SIGINT, SIGTERM, SIGKILL};
    g_autoptr(QvBuffer) noise = test_noise(2, test_frames(120));
    const char *in = test_write_audio("in.wav", noise, QV_ENCODING_PCM16),
               *out = test_write_bytes("out.ogg", "old", -1);
    /* A background job inherits an ignored SIGINT, and the program respects that. */
    g_assert_true(signal(SIGINT, SIG_DFL) != SIG_ERR);
    for (size_t i = 0; i < G_N_ELEMENTS(SIGNALS); i++) {
        g_autoptr(GSubprocess) child =
            g_subprocess_new(G_SUBPROCESS_FLAGS_STDERR_SILENCE, NULL, g_getenv("QV_CLI"),
                             "transpose", in, "--semitones", "1", "-o", out, NULL);
        wait_until(is_writing(child), g_usleep(1000));
        g_subprocess_send_signal(child, SIGNALS[i]);
        g_assert_true(g_subprocess_wait(child, NULL, NULL));
        g_assert_cmpint(g_subprocess_get_term_sig(child), ==, SIGNALS[i]);
        g_autofree char *text = test_read_text(out);
        g_assert_cmpstr(text, ==, "old");
        if (SIGNALS[i] != SIGKILL)
            g_assert_cmpint(test_count_files(), ==, 2);
    }
}

/* A sanitizer reserves terabytes of addresses, so it cannot start under a cap. */
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
static void test_memory_cap(void)
{
    static const char *const JOBS[] = {"verify in.wav --lattice uniform --bins 384 --fmax 400",
                                       "image in.wav -o a.png --plain --size 11000x11000"};
    write_tones("in.wav");
    for (size_t i = 0; i < G_N_ELEMENTS(JOBS); i++) {
        g_autofree char *arguments =
            g_strdup_printf("-c 'ulimit -v 600000; \"$QV_CLI\" %s'", JOBS[i]);
        const TestRun run = test_run("sh", arguments);
        assert_contains(run.err, "MB of memory");
        g_assert_cmpint(run.status, ==, 1);
    }
}
#endif

static void test_decimal_comma(void)
{
    write_tones("in.wav");
    g_assert_cmpint(test_try_cli("transpose in.wav --semitones 0,5 -o a.wav").status, ==, 2);
    g_setenv("LC_ALL", test_comma_locale(), TRUE);
    test_cli("transpose in.wav --semitones 0,5 -o a.wav");
    test_cli("transpose in.wav --semitones 0.5 -o b.wav");
    g_assert_cmpfloat_with_epsilon(reported(test_cli("note in.wav --at 1,5:440 --json"), "start_s"),
                                   0.5, 0.06);
    g_assert_true(g_regex_match_simple("^0\\.\\d+\n", test_cli("onsets in.wav"), 0, 0));
    g_setenv("LC_ALL", "C.UTF-8", TRUE);
    g_assert_cmpfloat_with_epsilon(amplitude_in("a.wav", 0, 3000 * exp2(0.5 / 12)), 0.2, 1e-3);
    g_assert_cmpint(test_run("cmp", "a.wav b.wav").status, ==, 0);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/cli/help", test_help);
    g_test_add_func("/cli/edits", test_edits);
    g_test_add_func("/cli/pictures", test_pictures);
    g_test_add_func("/cli/refusals", test_refusals);
    g_test_add_func("/cli/clock-times-and-note-names", test_clock_times_and_note_names);
    g_test_add_func("/cli/inverted-channel", test_inverted_channel);
    g_test_add_func("/cli/warnings", test_warnings);
    g_test_add_func("/cli/interrupted", test_interrupted);
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
    g_test_add_func("/cli/memory-cap", test_memory_cap);
#endif
    g_test_add_func("/cli/reports", test_reports);
    g_test_add_func("/cli/plain-recordings", test_plain_recordings);
    g_test_add_func("/cli/decimal-comma", test_decimal_comma);
    return g_test_run();
}
