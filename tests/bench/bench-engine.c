/* The transform and whole commands, against any peers. docs/performance.md has the method. */
#include "base/parallel.h"
#include "bench/bench.h"
#include "bench/shifting.h"
#include "io/export.h"
#include "io/png-writer.h"
#include "transform/classical.h"
#include "transform/frame.h"

#include <locale.h>

#define CLASSICAL_HOP 512
#define WARM_TRIPS 7

static int runs = 5;
static char **peers, **stretch_peers, **transform_peers;
static char *trip_path, *trip_options; /* for the process that times one frame */

static double unit_s(void)
{
    enum {
        LENGTH = 1 << 18
    };
    g_autoptr(QvBuffer) noise = test_noise(1, LENGTH);
    g_autofree QvComplex *spectrum = g_new(QvComplex, LENGTH / 2 + 1);
    g_autoptr(GArray) times = bench_list();
    for (int i = 0; i < 41; i++) {
        const double start_s = qv_now_s();
        qv_fft_real_forward(qv_fft_real(QV_FFT_DEFAULT, LENGTH), noise->channel[0], spectrum);
        bench_note(times, qv_now_s() - start_s);
    }
    return bench_quantile(times, 0.5) / LENGTH;
}

/* What a peer's program does too: a new process reads the file, and then prints the seconds of its
 * first round trip with set-up, the median of later ones, and its error. */
static int print_round_trips(void)
{
    qv_init();
    (void)setlocale(LC_NUMERIC, "C");
    qv_parallel_set_threads(1);
    const QvSettings settings = test_settings(trip_options);
    g_autoptr(QvBuffer) samples = test_read_audio(trip_path);
    g_autoptr(GArray) warm = bench_list();
    double start_s = qv_now_s(), cold_s = 0;
    g_autoptr(QvFrame) frame = qv_frame_new(&settings, TEST_RATE, 1, samples->frames, NULL, NULL);
    g_autofree QvComplex *coefficients = qv_frame_new_coefficients(frame, 1);
    g_autoptr(QvBuffer) back = qv_buffer_new(1, samples->frames);
    for (int trip = 0; trip <= WARM_TRIPS; trip++) {
        qv_frame_analyze(frame, samples, coefficients);
        qv_frame_synthesize(frame, coefficients, back);
        if (trip == 0)
            cold_s = qv_now_s() - start_s;
        else
            bench_note(warm, qv_now_s() - start_s);
        start_s = qv_now_s();
    }
    g_print("%g %g %g\n", cold_s, bench_quantile(warm, 0.5), qv_relative_error(back, samples));
    return 0;
}

typedef struct {
    char *name, *command;
    GArray *cold_s, *warm_s;
    double error;
} Side;

static void add_side(GArray *sides, const char *peer)
{
    Side side = {.cold_s = bench_list(), .warm_s = bench_list()};
    side.command = bench_peer_command(peer, "noise.wav", "", &side.name);
    g_array_append_val(sides, side);
}

static void add_own_side(GArray *sides, const char *name, const char *options)
{
    g_autofree char *self = g_file_read_link("/proc/self/exe", NULL);
    g_autofree char *peer =
        g_strdup_printf("%s='%s' --trip {in} --trip-options '%s'", name, self, options);
    add_side(sides, peer);
}

static void clear_side(void *data)
{
    Side *side = data;
    g_free(side->name);
    g_free(side->command);
    g_array_unref(side->cold_s);
    g_array_unref(side->warm_s);
}

static void run_side(Side *side)
{
    const TestRun run = test_run("env", side->command);
    char *at = run.out;
    bench_note(side->cold_s, g_ascii_strtod(at, &at));
    const double warm_s = g_ascii_strtod(at, &at);
    bench_note(side->warm_s, warm_s);
    side->error = g_ascii_strtod(at, NULL);
    if (run.status != 0 || warm_s <= 0)
        g_error("%s did not print its cold and warm seconds: %s", side->command, run.err);
}

static double time_classical(const QvSettings *settings, const QvBuffer *samples)
{
    g_autoptr(QvClassical) classical =
        qv_classical_new(settings, TEST_RATE, QV_CLASSICAL_THRESHOLD);
    g_autoptr(QvSignal) signal = test_signal(samples);
    g_autoptr(QvBuffer) window = qv_buffer_new(1, classical->length);
    g_autofree QvComplex *bins = g_new(QvComplex, classical->bins);
    const double start_s = qv_now_s();
    for (int64_t at = 0; at < samples->frames; at += CLASSICAL_HOP) {
        qv_signal_read(signal, at - classical->length / 2, window);
        qv_classical_analyze(classical, window->channel[0], bins);
    }
    return qv_now_s() - start_s;
}

/* The sides take turns, so that a slow spell of the machine falls on all of them. */
static void transform_rows(int frames, int bins)
{
    g_autofree char *options = g_strdup_printf("fmin=50 bins=%d", bins);
    g_autofree char *on_kiss = g_strconcat(options, " fft=kiss", NULL);
    g_autoptr(QvBuffer) noise = test_noise(1, frames);
    g_autoptr(GArray) sides = g_array_new(FALSE, FALSE, sizeof(Side));
    g_array_set_clear_func(sides, clear_side);
    test_write_audio("noise.wav", noise, QV_ENCODING_FLOAT);
    add_own_side(sides, "Qanvas", options);
    add_own_side(sides, "Qanvas on KISS FFT", on_kiss);
    for (size_t i = 0; bins == 48 && transform_peers && transform_peers[i]; i++)
        add_side(sides, transform_peers[i]);
    Side *first = (Side *)sides->data, *end = first + sides->len;
    for (int run = 0; run < runs; run++)
        for (Side *side = first; side < end; side++)
            run_side(side);
    for (const Side *side = first; side < end; side++) {
        const double cold_s = bench_quantile(side->cold_s, 0.5),
                     warm_s = bench_quantile(side->warm_s, 0.5);
        g_print("| %d | %d | %s | %.1f (%.1f×) | %.1f (%.1f×) | %.1e |\n", frames, bins, side->name,
                1e3 * cold_s, cold_s / bench_quantile(first->cold_s, 0.5), 1e3 * warm_s,
                warm_s / bench_quantile(first->warm_s, 0.5), side->error);
    }
    const QvSettings settings = test_settings(options);
    g_print("| %d | %d | Classical, analysis alone | | %.0f | |\n", frames, bins,
            1e3 * time_classical(&settings, noise));
}

static void bench_transform(void)
{
    static const int LENGTHS[] = {262144, 280789, 579889, 600569, 805686, 2646000},
                     BINS[] = {12, 24, 96};
    qv_parallel_set_threads(1);
    g_print("\nAnalysis plus synthesis from 50 Hz, on one thread, in ms (and times ours, on %s)\n\n"
            "| Samples | Bins | | Cold | Warm | Error |\n",
            QV_FFT_NAMES[QV_FFT_DEFAULT]);
    for (size_t i = 0; i < G_N_ELEMENTS(LENGTHS); i++)
        transform_rows(LENGTHS[i], 48);
    for (size_t i = 0; i < G_N_ELEMENTS(BINS); i++)
        transform_rows(LENGTHS[0], BINS[i]);
    qv_parallel_set_threads(0);
}

static void write_mask(int minutes)
{
    const int width = 40 * minutes, height = 100;
    g_autofree uint16_t *pixels = g_new(uint16_t, (size_t)width * height);
    for (int i = 0; i < width * height; i++)
        pixels[i] = (uint16_t)g_test_rand_int_range(8000, 56000);
    g_assert_true(
        qv_png_write(test_path("mask.png"), QV_PIXELS_GRAY16, pixels, width, height, NULL));
}

#define MASK_JOB "mask in.wav --mask mask.png --fmin 50 --extract out.wav"

static void bench_commands(void)
{
    static const char *const JOBS[][2] = {
        {"Mask over everything", MASK_JOB},
        {"Picture", "image in.wav --fmin 50 -o out.png"},
        {"One-second edit", "mask in.wav --box 100:101:300:900 --remainder out.wav"},
        {"Beats", "beats in.wav"},
        {"Transposition", "transpose in.wav --semitones 5 -o out.wav"},
        {"Half speed", "stretch in.wav --speed 0.5 -o out.wav"}};
    bench_write_song("in.wav", BENCH_SONG_S);
    write_mask(BENCH_SONG_S / 60);
    const double unit = unit_s() * 2 * BENCH_SONG_S * TEST_RATE;
    g_print("\nWhole commands on 5 minutes of stereo, in seconds (and FFT passes, of %.3f s)\n\n"
            "| | %s, %d threads | 1 thread | KISS FFT, %d threads | 1 thread |\n",
            unit, QV_FFT_NAMES[QV_FFT_DEFAULT], qv_parallel_threads(), qv_parallel_threads());
    for (size_t job = 0; job < G_N_ELEMENTS(JOBS); job++) {
        g_print("| %s |", JOBS[job][0]);
        for (int column = 0; column < 4; column++) {
            g_autofree char *arguments = g_strconcat(JOBS[job][1], column & 1 ? " --threads 1" : "",
                                                     column & 2 ? " --fft kiss" : "", NULL);
            const double seconds = bench_time_command(g_getenv("QV_CLI"), arguments,
                                                      column == 0 ? runs : MIN(runs, 3));
            g_print(" %.2f (%.1f) |", seconds, seconds / unit);
        }
        g_print("\n");
    }
}

static void bench_length(void)
{
    double seconds[2];
    g_print("\nA mask over everything, by length\n\n| Minutes | Seconds | Peak MB |\n");
    for (int i = 0, minutes = 5; i < 2; i++, minutes *= 10) {
        bench_write_song("in.wav", 60 * minutes);
        write_mask(minutes);
        seconds[i] = bench_time_command(g_getenv("QV_CLI"), MASK_JOB, MIN(runs, 3));
        g_autofree char *measured = g_strdup_printf("-f %%M '%s' " MASK_JOB, g_getenv("QV_CLI"));
        g_print("| %d | %.2f (%.1f×) | %.0f |\n", minutes, seconds[i], seconds[i] / seconds[0],
                g_ascii_strtod(test_run("time", measured).err, NULL) / 1024);
    }
}

int main(int argc, char **argv)
{
    const GOptionEntry options[] = {
        {"runs", 0, 0, G_OPTION_ARG_INT, &runs, "Runs to take the median of (5)", "N"},
        {"peer", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &peers,
         "A command that moves {in} up 5 semitones into {out}", "NAME=COMMAND"},
        {"stretch-peer", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &stretch_peers,
         "A command that slows {in} to half speed into {out}", "NAME=COMMAND"},
        {"transform-peer", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &transform_peers,
         "A command that prints its cold and warm seconds for a round trip of {in}",
         "NAME=COMMAND"},
        {"trip", 0, G_OPTION_FLAG_HIDDEN, G_OPTION_ARG_FILENAME, &trip_path, "", NULL},
        {"trip-options", 0, G_OPTION_FLAG_HIDDEN, G_OPTION_ARG_STRING, &trip_options, "", NULL},
        G_OPTION_ENTRY_NULL};
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_option_context_add_main_entries(context, options, NULL);
    g_option_context_set_ignore_unknown_options(context, TRUE);
    if (!g_option_context_parse(context, &argc, &argv, NULL) || runs < 1)
        return 2;
    if (trip_path && trip_options)
        return print_round_trips();
    test_init(&argc, &argv);
    g_test_add_func("/transform", bench_transform);
    g_test_add_func("/commands", bench_commands);
    g_test_add_func("/length", bench_length);
    bench_add_shifting(peers, stretch_peers);
    return g_test_run();
}
