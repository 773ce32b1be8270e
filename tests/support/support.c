#include "support/support.h"

#include "io/export.h"
#include "io/source.h"

#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>

static char *root;

static int remove_entry(const char *path, const struct stat *status G_GNUC_UNUSED,
                        int kind G_GNUC_UNUSED, struct FTW *place G_GNUC_UNUSED)
{
    return remove(path);
}

static void remove_root(void)
{
    nftw(root, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

/* GLib's own isolation would also hide the system's icons and MIME types. */
void test_init(int *argc, char ***argv)
{
    static const char *const HOMES[] = {"HOME",          "XDG_CACHE_HOME", "XDG_CONFIG_HOME",
                                        "XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_RUNTIME_DIR"};
    root = g_dir_make_tmp("qanvas-test-XXXXXX", NULL);
    g_assert_cmpint(atexit(remove_root), ==, 0);
    for (size_t i = 0; i < G_N_ELEMENTS(HOMES); i++)
        g_setenv(HOMES[i], root, TRUE);
    g_setenv("LC_ALL", "C.UTF-8", TRUE);
    g_unsetenv("LANGUAGE");
    g_test_init(argc, argv, NULL);
    qv_init();
}

static char *test_folder(void)
{
    char *folder = g_build_filename(root, "tests", g_test_get_path(), "files", NULL);
    g_assert_cmpint(g_mkdir_with_parents(folder, 0700), ==, 0);
    return folder;
}

const char *test_path(const char *name)
{
    g_autofree char *folder = test_folder();
    char *path = g_build_filename(folder, name, NULL);
    g_test_queue_free(path);
    return path;
}

const char *test_write_bytes(const char *name, const void *bytes, gssize size)
{
    const char *path = test_path(name);
    g_assert_true(g_file_set_contents(path, bytes, size, NULL));
    return path;
}

char *test_read_text(const char *path)
{
    char *text = NULL;
    g_assert_true(g_file_get_contents(path, &text, NULL, NULL));
    return text;
}

int test_capture_stderr(void)
{
    const int saved = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0),
              file = open(test_path("stderr"), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    g_assert_cmpint(dup2(file, STDERR_FILENO), ==, STDERR_FILENO);
    close(file);
    return saved;
}

char *test_release_stderr(int saved)
{
    g_assert_cmpint(dup2(saved, STDERR_FILENO), ==, STDERR_FILENO);
    close(saved);
    return test_read_text(test_path("stderr"));
}

int test_count_files(void)
{
    g_autofree char *folder = test_folder();
    g_autoptr(GDir) entries = g_dir_open(folder, 0, NULL);
    int count = 0;
    while (g_dir_read_name(entries))
        count++;
    return count;
}

QvBuffer *test_silence(int channels, double seconds)
{
    return qv_buffer_new_silent(channels, test_frames(seconds));
}

QvBuffer *test_noise(int channels, int64_t frames)
{
    QvBuffer *buffer = qv_buffer_new(channels, frames);
    g_autoptr(GRand) random = g_rand_new_with_seed(g_test_rand_int());
    for (int c = 0; c < channels; c++)
        for (int64_t i = 0; i < frames; i++)
            buffer->channel[c][i] = g_rand_double_range(random, -0.4, 0.4);
    return buffer;
}

void test_add_tone(const QvBuffer *buffer, double hz, double amplitude, double start_s,
                   double end_s, double fade_s)
{
    for (int64_t i = MAX(test_frames(start_s), 0); i < MIN(test_frames(end_s), buffer->frames);
         i++) {
        const double t = (double)i / TEST_RATE;
        const double edge = fade_s > 0 ? qv_clamp(fmin(t - start_s, end_s - t) / fade_s, 0, 1) : 1;
        const double value = amplitude * pow(sin(G_PI_2 * edge), 2) * sin(2 * G_PI * hz * t + hz);
        for (int c = 0; c < buffer->channels; c++)
            buffer->channel[c][i] += value;
    }
}

QvSignal *test_signal(const QvBuffer *samples)
{
    QvBuffer *copy = qv_buffer_new(samples->channels, samples->frames);
    qv_buffer_copy_at(copy, 0, samples, 0);
    return qv_signal_new_memory(copy, TEST_RATE);
}

QvBuffer *test_read_all(QvSignal *signal)
{
    g_autoptr(GError) error = NULL;
    QvBuffer *samples = qv_signal_read_whole(signal, &error);
    g_assert_no_error(error);
    return samples;
}

QvBuffer *test_render(const QvBuffer *samples, const QvMix *mix, QvPart part)
{
    g_autoptr(QvSignal) source = test_signal(samples);
    g_autoptr(QvSignal) rendered = qv_render_mix(source, mix, part, NULL);
    return test_read_all(rendered);
}

const char *test_write_audio(const char *name, const QvBuffer *samples, int encoding)
{
    const char *path = test_path(name);
    g_autoptr(QvSignal) signal = test_signal(samples);
    g_autoptr(GError) error = NULL;
    qv_export_file(signal, path, &(QvExportOptions){.encoding = encoding}, NULL, &error);
    g_assert_no_error(error);
    return path;
}

QvBuffer *test_read_audio(const char *path)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(QvSource) source = qv_source_open(path, NULL, &error);
    g_assert_no_error(error);
    return test_read_all(qv_source_signal(source));
}

QvBuffer test_span(const QvBuffer *buffer, double start_s, double end_s)
{
    g_assert_cmpint(test_frames(end_s), <=, buffer->frames);
    return qv_buffer_slice(buffer, test_frames(start_s), test_frames(end_s) - test_frames(start_s));
}

double test_energy(const QvBuffer *buffer)
{
    double energy = 0;
    for (int c = 0; c < buffer->channels; c++)
        for (int64_t i = 0; i < buffer->frames; i++)
            energy += buffer->channel[c][i] * buffer->channel[c][i];
    return energy;
}

double test_error_db(const QvBuffer *got, const QvBuffer *want)
{
    g_assert_cmpint(got->channels, ==, want->channels);
    g_assert_cmpint(got->frames, ==, want->frames);
    double wrong = 0;
    for (int c = 0; c < want->channels; c++)
        for (int64_t i = 0; i < want->frames; i++)
            wrong += pow(got->channel[c][i] - want->channel[c][i], 2);
    return wrong == 0 ? -400 : 10 * log10(wrong / test_energy(want));
}

bool test_identical(const QvBuffer *a, const QvBuffer *b)
{
    return test_error_db(a, b) == -400;
}

double test_amplitude(const QvBuffer *buffer, int channel, double hz)
{
    const QvComplex turn = qv_phasor(-2 * G_PI * hz / TEST_RATE);
    const QvComplex window_turn = qv_phasor(2 * G_PI / (double)buffer->frames);
    QvComplex sum = 0, phase = 1, window = 1;
    for (int64_t i = 0; i < buffer->frames; i++) {
        sum += buffer->channel[channel][i] * (1 - creal(window)) * phase;
        phase = qv_multiply(phase, turn);
        window = qv_multiply(window, window_turn);
    }
    return 2 * cabs(sum) / (double)buffer->frames;
}

double test_pitch(const QvBuffer *buffer, double low_hz, double high_hz)
{
    double best = low_hz, step = 0.5 * TEST_RATE / (double)buffer->frames;
    for (int round = 0; round < 5; round++) {
        double most = -1;
        for (int i = 0; low_hz + i * step <= high_hz; i++) {
            const double amplitude = test_amplitude(buffer, 0, low_hz + i * step);
            best = amplitude > most ? low_hz + i * step : best;
            most = fmax(most, amplitude);
        }
        low_hz = best - step;
        high_hz = best + step;
        step /= 5;
    }
    return best;
}

QvLayer *test_add_box(QvMix *mix, QvRect rect)
{
    const QvShapeSpec spec = qv_shape_spec_box(rect, QV_ENDLESS);
    QvLayer *layer = qv_mix_add(mix, NULL, NULL);
    qv_layer_add_shape(layer, &spec);
    return layer;
}

QvMix *test_mix(void)
{
    const QvSettings settings = qv_settings_default();
    return qv_mix_new(&settings);
}

void test_assert_contains(const char *text, const char *words, const char *place)
{
    if (!text || !strstr(text, words))
        g_error("%s: “%s” lacks “%s”", place, text, words);
}

TestRun test_run(const char *program, const char *arguments)
{
    g_autofree char *quoted = g_shell_quote(program);
    g_autofree char *line = g_strconcat(quoted, " ", arguments, NULL);
    g_autofree char *folder = test_folder();
    g_auto(GStrv) words = NULL;
    g_autoptr(GError) error = NULL;
    TestRun run = {0};
    g_assert_true(g_shell_parse_argv(line, NULL, &words, NULL));
    g_spawn_sync(folder, words, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, &run.out, &run.err,
                 &run.status, &error);
    g_assert_no_error(error);
    run.status = WIFEXITED(run.status) ? WEXITSTATUS(run.status) : 128 + WTERMSIG(run.status);
    g_test_queue_free(run.out);
    g_test_queue_free(run.err);
    return run;
}

TestRun test_try_cli(const char *arguments)
{
    return test_run(g_getenv("QV_CLI"), arguments);
}

const char *test_cli(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *line = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    const TestRun run = test_try_cli(line);
    if (run.status != 0)
        g_error("qanvas-cli %s: exit %d: %s", line, run.status, run.err);
    return run.out;
}

QvSettings test_settings(const char *options)
{
    QvSettings settings = qv_settings_default();
    g_auto(GStrv) words = g_strsplit_set(options, " =", -1);
    for (size_t i = 0; words[i]; i += 2) {
        if (g_str_equal(words[i], "tight"))
            settings.tight = true;
        else
            g_assert_true(qv_settings_set(&settings, words[i], words[i + 1], NULL));
    }
    return settings;
}

void test_limit_file_size(int64_t bytes)
{
    struct rlimit limit;
    g_assert_cmpint(getrlimit(RLIMIT_FSIZE, &limit), ==, 0);
    limit.rlim_cur = bytes > 0 ? (rlim_t)bytes : limit.rlim_max;
    g_assert_cmpint(setrlimit(RLIMIT_FSIZE, &limit), ==, 0);
}

const char *test_comma_locale(void)
{
    g_autofree char *folder = test_folder();
    g_assert_cmpint(test_run("localedef", "-i de_DE -f UTF-8 ./de_DE.UTF-8").status, ==, 0);
    g_setenv("LOCPATH", folder, TRUE);
    return "de_DE.UTF-8";
}

bool test_keep_waiting(int64_t began, bool done, const char *what)
{
    if (!done && g_get_monotonic_time() - began > (int64_t)TEST_PATIENCE_S * G_USEC_PER_SEC)
        g_error("never true: %s", what);
    return !done;
}
