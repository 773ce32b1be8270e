/* Signals, measures and files that the tests share. */
#pragma once

#include "base/signal.h"
#include "render/render.h"

#define TEST_RATE 44100

/* What a round trip on the default FFT back end reaches. */
#define TEST_EXACT (QV_HAVE_FFTW ? 1.6e-15 : 1e-6)

/* Starts GLib's test framework, with every test in an empty folder of its own. Random tests use
 * g_test_rand_*, so a failure prints its seed, and --seed repeats it. */
void test_init(int *argc, char ***argv);

/* A path in the present test's folder. It lasts until the test ends. */
const char *test_path(const char *name);
const char *test_write_bytes(const char *name, const void *bytes, gssize size);
char *test_read_text(const char *path);

/* How many files the test's folder holds, hidden ones too. */
int test_count_files(void);

static inline int64_t test_frames(double seconds)
{
    return llround(seconds * TEST_RATE);
}

QvBuffer *test_silence(int channels, double seconds);
QvBuffer *test_noise(int channels, int64_t frames);

/* Adds a sine to all channels between two times, fading in and out over `fade_s`. */
void test_add_tone(const QvBuffer *buffer, double hz, double amplitude, double start_s,
                   double end_s, double fade_s);

/* A signal with a copy of the samples, at TEST_RATE. */
QvSignal *test_signal(const QvBuffer *samples);
QvBuffer *test_read_all(QvSignal *signal);
QvBuffer *test_render(const QvBuffer *samples, const QvMix *mix, QvPart part);

/* Writes an audio file in the test's folder; `encoding` is a QvEncoding or QV_ENCODING_AUTO. */
const char *test_write_audio(const char *name, const QvBuffer *samples, int encoding);
QvBuffer *test_read_audio(const char *path);

/* A borrowed view between two times. */
QvBuffer test_span(const QvBuffer *buffer, double start_s, double end_s);

double test_energy(const QvBuffer *buffer);

/* The energy of got − want against that of want, in dB; −400 when they are equal. */
double test_error_db(const QvBuffer *got, const QvBuffer *want);
bool test_identical(const QvBuffer *a, const QvBuffer *b);

/* The amplitude of the sine at `hz` in one channel, and the strongest frequency in a range. */
double test_amplitude(const QvBuffer *buffer, int channel, double hz);
double test_pitch(const QvBuffer *buffer, double low_hz, double high_hz);

/* Adds a layer that is one box. */
QvLayer *test_add_box(QvMix *mix, QvRect rect);
QvMix *test_mix(void);

/* Asserts that `*error` is set and that its message has `words`, then clears it. */
#define assert_error_says(error, words)                                                            \
    do {                                                                                           \
        g_assert_nonnull(*(error));                                                                \
        assert_contains((*(error))->message, words);                                               \
        g_clear_error(error);                                                                      \
    } while (0)

#define assert_contains(text, words) test_assert_contains(text, words, G_STRLOC)
void test_assert_contains(const char *text, const char *words, const char *place);

/* Runs a program in the test's folder. What it printed lasts until the test ends. */
typedef struct {
    int status;
    char *out, *err;
} TestRun;

TestRun test_run(const char *program, const char *arguments);

/* Runs qanvas-cli, which may fail. */
TestRun test_try_cli(const char *arguments);

/* Runs qanvas-cli with a line of arguments, asserts that it succeeds, and returns its output. */
const char *test_cli(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* The default settings, changed by "key=value" words as the command line names them. */
QvSettings test_settings(const char *options);

/* Makes writes past `bytes` fail, as on a full disk, until called with 0. */
void test_limit_file_size(int64_t bytes);

/* Sends all that any thread writes to stderr to a file, until the second call returns it. */
int test_capture_stderr(void);
char *test_release_stderr(int saved);

/* Builds a locale with a decimal comma in the test's folder and returns its name. */
const char *test_comma_locale(void);

/* Waits, however slow the machine, until `condition` holds; fails only if it never does. */
#define TEST_PATIENCE_S 120
#define wait_until(condition, idle)                                                                \
    for (const int64_t wait_began = g_get_monotonic_time();                                        \
         test_keep_waiting(wait_began, condition, G_STRLOC ": " #condition);)                      \
    (idle)

bool test_keep_waiting(int64_t began, bool done, const char *what);
