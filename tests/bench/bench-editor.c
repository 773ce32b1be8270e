/* The real window on an hour of stereo. docs/performance.md has the method. */
#include "bench/bench.h"
#include "files/files.h"
#include "model/selection.h"
#include "ui/desktop.h"

#include <errno.h>
#include <sys/resource.h>

#define HOUR_S 3600
#define LAYERS 50
#define STROKES 2000
#define TRIALS 15

static int playing_s = 300;

/* Runs xdotool. Forking the editor itself would stall all its threads. */
static GSubprocess *shell;

static double cpu_s(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* Blocks as the real main loop does, so that waiting costs no time of the main thread's. */
static void run_loop_for(double seconds)
{
    g_autoptr(GMainLoop) loop = g_main_loop_new(NULL, FALSE);
    g_timeout_add_once((guint)(1000 * seconds), (GSourceOnceFunc)g_main_loop_quit, loop);
    g_main_loop_run(loop);
}

static void print_times(const char *what, GArray *times_s)
{
    g_print("| %s | %.1f ms | %.1f ms |\n", what, 1e3 * bench_quantile(times_s, 0.5),
            1e3 * bench_quantile(times_s, 1));
    g_array_unref(times_s);
}

static QvPlayerStatus status_of(const QvEditor *editor)
{
    const QvPlayerStatus status = qv_player_poll(editor->transport->player);
    g_assert_null(status.problem);
    return status;
}

static void time_opening(QvEditor *editor, const char *path)
{
    const double start_s = qv_now_s();
    qv_open_path(editor, path);
    await(editor->source);
    qv_transport_toggle(editor->transport);
    double picture_s = 0, sound_s = 0;
    while (picture_s == 0 || sound_s == 0) {
        desktop_idle();
        picture_s = picture_s == 0 && editor->shot && editor->shot->complete ? qv_now_s() - start_s
                                                                             : picture_s;
        sound_s = sound_s == 0 && status_of(editor).switch_s > 0 ? qv_now_s() - start_s : sound_s;
    }
    await(editor->overview_progress == 1);
    const double overview_s = qv_now_s() - start_s;
    await(editor->rhythm);
    g_print("\nFrom Open: picture %.0f ms, sound %.0f ms, overview %.1f s, beats %.1f s\n",
            1e3 * picture_s, 1e3 * sound_s, overview_s, qv_now_s() - start_s);
}

static QvShapeSpec random_stroke(QvPoint points[static 20], double start_s, double low_hz,
                                 double high_hz)
{
    const double hz = low_hz * pow(high_hz / low_hz, g_test_rand_double());
    for (int i = 0; i < 20; i++)
        points[i] = (QvPoint){start_s + 0.05 * i, hz * (1 + 0.01 * sin(i))};
    return (QvShapeSpec){.kind = QV_SHAPE_STROKE,
                         .strength = 1,
                         .size_s = 0.1,
                         .size_octaves = 0.08,
                         .softness = 0.4,
                         .points = points,
                         .point_count = 20};
}

/* Each edit lies under the playhead, at a new place in the first `within_s` seconds. */
static GArray *time_edits(QvEditor *editor, double within_s, double low_hz, double high_hz,
                          bool transpose)
{
    GArray *times_s = bench_list();
    for (int trial = 0; trial < TRIALS; trial++) {
        QvPoint points[20];
        qv_transport_seek(editor->transport, g_test_rand_double_range(0, within_s - 10));
        run_loop_for(0.5);
        const QvShapeSpec stroke =
            random_stroke(points, editor->transport->position_s, low_hz, high_hz);
        if (transpose) {
            qv_selection_apply(editor, &stroke, "");
            run_loop_for(0.4);
        }
        const double start_s = qv_now_s();
        if (transpose)
            qv_selection_transpose(editor, editor->layer_id, 1 + trial % 2, NULL);
        else
            qv_selection_apply(editor, &stroke, "");
        await(status_of(editor).switch_s > 0);
        bench_note(times_s, qv_now_s() - start_s);
    }
    return times_s;
}

static void time_all_edits(QvEditor *editor, const char *title, double within_s)
{
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    QvLayer *layer = qv_mix_add(draft, NULL, NULL);
    layer->gain_db = -20;
    qv_editor_commit(editor, draft, layer->id, "", NULL);
    g_print("\n%s\n\n| From the edit to its sound in the ring | Median | Worst |\n", title);
    print_times("Stroke above 200 Hz", time_edits(editor, within_s, 200, 8000, false));
    print_times("Stroke in the bass", time_edits(editor, within_s, 35, 200, false));
    print_times("Transposition above 200 Hz", time_edits(editor, within_s, 200, 8000, true));
    print_times("Transposition in the bass", time_edits(editor, within_s, 35, 200, true));
}

static void time_whole_transposition(QvEditor *editor)
{
    GArray *times_s = bench_list();
    for (int trial = 0; trial <= TRIALS; trial++) {
        run_loop_for(0.7);
        const double start_s = qv_now_s();
        gtk_spin_button_set_value(
            GTK_SPIN_BUTTON(qv_window_widget(editor->window, "whole_semitones")), trial == TRIALS
                                                                                      ? 0
                                                                                  : trial % 2 ? -2
                                                                                              : 3);
        await(status_of(editor).switch_s > 0);
        bench_note(times_s, qv_now_s() - start_s);
    }
    print_times("Transposition of everything", times_s);
}

/* Every layer has a gain of its own, and every fifth is transposed, by one of ten intervals. */
static void add_layers(QvEditor *editor, double within_s)
{
    g_autoptr(QvMix) draft = qv_mix_new(&qv_editor_mix(editor)->settings);
    for (int i = 0; i < LAYERS; i++) {
        QvLayer *layer = qv_mix_add(draft, NULL, NULL);
        layer->gain_db = -1 - i % 20;
        layer->semitones = i % 5 == 0 ? i / 5 - (i < 25 ? 5 : 4) : 0;
        for (int s = 0; s < STROKES / LAYERS; s++) {
            QvPoint points[20];
            const QvShapeSpec stroke =
                random_stroke(points, g_test_rand_double_range(0, within_s), 35, 8000);
            qv_layer_add_shape(layer, &stroke);
        }
    }
    qv_editor_commit(editor, draft, QV_REST_ID, "", NULL);
}

/* Processor time that the main thread has been charged while it waited for events. */
static double waiting_s;

static int timed_poll(GPollFD *descriptors, guint count, int timeout_ms)
{
    const double before_s = cpu_s(CLOCK_THREAD_CPUTIME_ID);
    const int ready = g_poll(descriptors, count, timeout_ms), cause = errno;
    waiting_s += cpu_s(CLOCK_THREAD_CPUTIME_ID) - before_s;
    errno = cause;
    return ready;
}

typedef struct {
    GArray *working_s, *whole_s;
    double last_s;
} Frames;

static void start_frame(Frames *frames)
{
    frames->last_s = cpu_s(CLOCK_THREAD_CPUTIME_ID);
    waiting_s = 0;
}

static void on_frame(Frames *frames)
{
    const double whole_s = cpu_s(CLOCK_THREAD_CPUTIME_ID) - frames->last_s;
    bench_note(frames->working_s, whole_s - waiting_s);
    bench_note(frames->whole_s, whole_s);
    start_frame(frames);
}

static void print_frames(const char *gesture, const Frames *frames)
{
    g_print("| %s | %.1f ms | %.1f ms | %.1f ms |\n", gesture,
            1e3 * bench_quantile(frames->working_s, 0.5),
            1e3 * bench_quantile(frames->working_s, 0.99),
            1e3 * bench_quantile(frames->whole_s, 0.99));
    g_array_unref(frames->working_s);
    g_array_unref(frames->whole_s);
}

/* One second of a gesture, as xdotool commands at 60 events a second. */
static char *gesture(const QvEditor *editor, int kind)
{
    const Spot from = spot_in(editor, "canvas", 200, g_test_rand_double_range(100, 450));
    const int direction = g_test_rand_bit() ? 1 : -1;
    GString *script = g_string_new(NULL);
    g_string_printf(script, "xdotool mousemove %d %d %s", from.x + 250, from.y,
                    (const char *[]){"mousedown 2", "keydown ctrl", "mousedown 1"}[kind]);
    for (int i = 0; i < 60; i++) {
        if (kind == 1)
            g_string_append_printf(script, " click --delay 0 %d sleep 0.016", i / 10 % 2 ? 5 : 4);
        else
            g_string_append_printf(script, " mousemove %d %d sleep 0.016",
                                   from.x + 250 + direction * 4 * i,
                                   from.y + (int)(15 * sin(i / 5.0)));
    }
    g_string_append_printf(script, " %s",
                           (const char *[]){"mouseup 2", "keyup ctrl", "mouseup 1"}[kind]);
    return g_string_free(script, FALSE);
}

static void on_script_end(GObject *stream, GAsyncResult *result, void *loop)
{
    g_autoptr(GBytes) line = g_input_stream_read_bytes_finish(G_INPUT_STREAM(stream), result, NULL);
    g_assert_cmpuint(g_bytes_get_size(line), ==, 1);
    g_main_loop_quit(loop);
}

static void run_script(const char *script)
{
    g_autoptr(GMainLoop) loop = g_main_loop_new(NULL, FALSE);
    g_assert_true(g_output_stream_printf(g_subprocess_get_stdin_pipe(shell), NULL, NULL, NULL,
                                         "%s; echo\n", script));
    g_input_stream_read_bytes_async(g_subprocess_get_stdout_pipe(shell), 1, G_PRIORITY_DEFAULT,
                                    NULL, on_script_end, loop);
    g_main_loop_run(loop);
}

static void time_frames(QvEditor *editor)
{
    static const char *const KINDS[] = {"Pan", "Zoom", "Paint"};
    Frames frames[] = {{bench_list(), bench_list(), 0},
                       {bench_list(), bench_list(), 0},
                       {bench_list(), bench_list(), 0}};
    GdkFrameClock *clock = gtk_widget_get_frame_clock(GTK_WIDGET(editor->window));
    qv_transport_seek(editor->transport, 0);
    g_settings_set_string(editor->preferences, "tool", "brush");
    g_main_context_set_poll_func(NULL, timed_poll);
    const int64_t underruns = status_of(editor).underruns;
    const double until_s = qv_now_s() + playing_s;
    for (int kind = 0; qv_now_s() < until_s || kind != 0; kind = (kind + 1) % 3) {
        qv_viewport_show(&editor->view,
                         (QvBounds){editor->transport->position_s - 5,
                                    editor->transport->position_s + 25,
                                    editor->view.shown.low_octave, editor->view.shown.high_octave});
        qv_editor_changed(editor, QV_CHANGED_VIEW);
        run_loop_for(0.1); /* going back to the playhead is no part of the gesture */
        g_autofree char *script = gesture(editor, kind);
        start_frame(&frames[kind]);
        const gulong handler =
            g_signal_connect_swapped(clock, "after-paint", G_CALLBACK(on_frame), &frames[kind]);
        run_script(script);
        g_signal_handler_disconnect(clock, handler);
    }
    g_print("\n| Main-thread time a frame, while playing | Median | 99th percentile | With the "
            "waits |\n");
    for (int kind = 0; kind < 3; kind++)
        print_frames(KINDS[kind], &frames[kind]);
    g_assert_true(editor->transport->playing);
    g_print("\nUnderruns in those %d s: %" G_GINT64_FORMAT "\n", playing_s,
            status_of(editor).underruns - underruns);
}

static void bench_editor(void)
{
    const char *path = bench_write_song("hour.wav", HOUR_S);
    QvEditor *editor = window_open(NULL);
    time_opening(editor, path);
    time_all_edits(editor, "One layer", HOUR_S);
    time_whole_transposition(editor);
    add_layers(editor, HOUR_S);
    time_all_edits(editor, "2,000 strokes in 50 layers, over the hour", HOUR_S);
    time_frames(editor);
    add_layers(editor, 300);
    time_all_edits(editor, "2,000 strokes in 50 layers, within 5 minutes", 300);

    qv_transport_toggle(editor->transport);
    run_loop_for(6);
    const double busy_s = cpu_s(CLOCK_PROCESS_CPUTIME_ID);
    run_loop_for(5);
    const double idle_s = cpu_s(CLOCK_PROCESS_CPUTIME_ID) - busy_s;
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    g_print("CPU time in 5 idle seconds: %.1f ms\nPeak resident: %ld MB\n", 1e3 * idle_s,
            usage.ru_maxrss / 1024);
    window_close(editor);
}

int main(int argc, char **argv)
{
    const GOptionEntry options[] = {{"seconds", 0, 0, G_OPTION_ARG_INT, &playing_s,
                                     "How long to pan, zoom and paint (300)", "S"},
                                    G_OPTION_ENTRY_NULL};
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_option_context_add_main_entries(context, options, NULL);
    g_option_context_set_ignore_unknown_options(context, TRUE);
    if (!g_option_context_parse(context, &argc, &argv, NULL))
        return 2;
    test_init(&argc, &argv);
    desktop_start(1);
    shell = desktop_spawn(G_SUBPROCESS_FLAGS_STDIN_PIPE | G_SUBPROCESS_FLAGS_STDOUT_PIPE,
                          (const char *[]){"sh", "-e", NULL});
    g_test_add_func("/editor", bench_editor);
    return g_test_run();
}
