/* The real window on an hour of stereo. docs/performance.md has the method. */
#include "bench/bench.h"
#include "document/corrections.h"
#include "files/files.h"
#include "io/memo.h"
#include "model/selection.h"
#include "notes/choose.h"
#include "notes/finding.h"
#include "notes/places.h"
#include "notes/treat.h"
#include "project/demo.h"
#include "ui/desktop.h"

#include <errno.h>
#include <sys/resource.h>

#define HOUR_S 3600
#define LAYERS 50
#define STROKES 2000
#define NOTES 20000
#define RETUNED 500
#define QUICK_TRIALS 5
#define QUICK_PLAYING_S 9

static int trials = 15, playing_s = 300;
static gboolean quick;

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

/* The finder takes what is in view first, so those notes are there once that much is done. */
static bool has_notes_in_view(const QvEditor *editor)
{
    return !qv_history_is_finding(editor->history) ||
           qv_finding_progress(editor) * HOUR_S >= editor->view.shown.end_s;
}

static void time_opening(QvEditor *editor, const char *title, const char *path)
{
    const QvSource *before = editor->source;
    const double start_s = qv_now_s();
    qv_open_path(editor, path);
    await(editor->source != before);
    qv_transport_toggle(editor->transport);
    double took_s[5] = {0};
    for (size_t left = G_N_ELEMENTS(took_s); left > 0; desktop_idle()) {
        const bool done[] = {editor->shot && editor->shot->complete, status_of(editor).switch_s > 0,
                             has_notes_in_view(editor), editor->overview_progress == 1,
                             editor->rhythm != NULL};
        for (size_t i = 0; i < G_N_ELEMENTS(took_s); i++) {
            if (done[i] && took_s[i] == 0) {
                took_s[i] = qv_now_s() - start_s;
                left--;
            }
        }
    }
    g_print("\n%s: picture %.0f ms, sound %.0f ms, the notes in view %.0f ms, overview %.2f s, "
            "beats %.2f s\n",
            title, 1e3 * took_s[0], 1e3 * took_s[1], 1e3 * took_s[2], took_s[3], took_s[4]);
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
    for (int trial = 0; trial < trials; trial++) {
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
    for (int trial = 0; trial <= trials; trial++) {
        run_loop_for(0.7);
        const double start_s = qv_now_s();
        gtk_spin_button_set_value(
            GTK_SPIN_BUTTON(qv_window_widget(editor->window, "whole_semitones")), trial == trials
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
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    while (draft->count > 0)
        qv_mix_remove(draft, 0);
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

/* The song repeats, and so do the notes of its first round. Short random ones make up the number.
 */
static void fill_with_notes(QvEditor *editor)
{
    g_autoptr(QvSignal) demo = qv_demo_new();
    const double round_s = qv_signal_seconds(demo);
    const QvScore *found = qv_editor_mix(editor)->notes.score;
    g_autoptr(GArray) notes = qv_score_notes_new();
    for (int round = 0; (round + 1) * round_s < HOUR_S; round++) {
        for (int i = 0; i < found->count && found->notes[i].start_s < round_s; i++) {
            QvScoreNote note = found->notes[i];
            note.start_s += round * round_s;
            note.end_s += round * round_s;
            note.line =
                qv_line_new(note.start_s, (int)((note.end_s - note.start_s) / QV_LINE_STEP_S) + 1);
            for (int p = 0; p < note.line->count; p++)
                note.line->cents[p] = (int16_t)qv_line_cents_at(
                    found->notes[i].line, found->notes[i].start_s + p * QV_LINE_STEP_S);
            g_array_append_val(notes, note);
        }
    }
    while (notes->len < NOTES) {
        const double start_s = g_test_rand_double_range(0, HOUR_S - 1);
        const QvScoreNote note = {.start_s = start_s,
                                  .end_s = start_s + 0.25,
                                  .pitch_hz = qv_pitch_hz(g_test_rand_int_range(40, 90), 440),
                                  .level_db = -50,
                                  .confidence = 1};
        g_array_append_val(notes, note);
    }
    g_autoptr(QvScore) score = qv_score_new((const QvScoreNote *)notes->data, (int)notes->len);
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    qv_finding_stop(editor);
    qv_mix_import_notes(draft, score, NULL);
    qv_editor_commit(editor, draft, QV_REST_ID, "", NULL);
}

/* A note of over half a second, among the first `within`. */
static QvScoreNote random_note(const QvEditor *editor, int within)
{
    QvScoreNote note = {0};
    while (note.end_s - note.start_s < 0.5)
        note = qv_editor_mix(editor)->notes.score->notes[g_test_rand_int_range(0, within)];
    return note;
}

/* The pointer rests on a note for half a second, and drags it just as the playhead reaches it. */
static GArray *time_drags(QvEditor *editor, int within)
{
    GArray *times_s = bench_list();
    for (int trial = 0; trial < 2 * trials; trial++) {
        const QvScoreNote note = random_note(editor, within);
        qv_transport_seek(editor->transport, note.start_s - 0.4);
        qv_editor_set_hovered(editor, note.id);
        qv_choose_one(editor, note.id, QV_CHOOSE_ONLY);
        run_loop_for(0.5);
        const double start_s = qv_now_s();
        qv_treat_notes(editor, NULL, QV_TREAT_SEMITONES, 1 + trial % 2, NULL);
        await(status_of(editor).switch_s > 0);
        bench_note(times_s, qv_now_s() - start_s);
    }
    qv_editor_set_hovered(editor, 0);
    qv_editor_choose(editor, NULL);
    return times_s;
}

static void time_all_drags(QvEditor *editor)
{
    g_print("\n20,000 notes\n\n| From a drag to its sound in the ring | Median | Worst |\n");
    print_times("One note", time_drags(editor, NOTES));
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    for (int i = 0; i < RETUNED; i++)
        qv_mix_treat_note(draft, draft->notes.score->notes[i].id,
                          &(QvTreatment){.semitones = g_test_rand_double_range(-2, 2)});
    qv_editor_commit(editor, draft, QV_REST_ID, "", NULL);
    print_times("Among 500 in a row, retuned by different amounts", time_drags(editor, RETUNED));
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

typedef enum {
    GESTURE_PAN,
    GESTURE_ZOOM,
    GESTURE_TOOL, /* painting, or dragging a note up and down */
    GESTURE_COUNT,
} Gesture;

/* On the first note after the middle of the view, if the tool is for notes and there is one. */
static Spot starting_spot(const QvEditor *editor)
{
    const QvBounds *shown = &editor->view.shown;
    g_autoptr(GArray) ids =
        qv_places_within(editor, (QvBounds){(shown->start_s + shown->end_s) / 2, shown->end_s,
                                            log2(200), log2(2000)});
    QvBar bar;
    if (qv_editor_is_on_notes(editor) && ids->len > 0 &&
        qv_places_bar(editor, g_array_index(ids, int, 0), &bar))
        return spot_of(editor, (bar.start_s + bar.end_s) / 2, exp2(bar.octave));
    return spot_in(editor, "canvas", 450, g_test_rand_double_range(100, 450));
}

/* One second of a gesture, as xdotool commands at 60 events a second. */
static char *gesture(const QvEditor *editor, Gesture kind)
{
    const Spot from = starting_spot(editor);
    const int step = kind == GESTURE_TOOL && qv_editor_is_on_notes(editor) ? 0
                     : g_test_rand_bit()                                   ? 4
                                                                           : -4;
    GString *script = g_string_new(NULL);
    g_string_printf(script, "xdotool mousemove %d %d %s", from.x, from.y,
                    (const char *[]){"mousedown 2", "keydown ctrl", "mousedown 1"}[kind]);
    for (int i = 0; i < 60; i++) {
        if (kind == GESTURE_ZOOM)
            g_string_append_printf(script, " click --delay 0 %d sleep 0.016", i / 10 % 2 ? 5 : 4);
        else
            g_string_append_printf(script, " mousemove %d %d sleep 0.016", from.x + step * i,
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

/* If notes are being found, it ends when they all are. */
static void time_frames(QvEditor *editor, const char *title, QvUse tool, int seconds)
{
    const char *const kinds[] = {"Pan", "Zoom", tool == QV_USE_NOTE ? "Drag a note" : "Paint"};
    const bool finding = qv_finding_progress(editor) >= 0;
    Frames frames[] = {{bench_list(), bench_list(), 0},
                       {bench_list(), bench_list(), 0},
                       {bench_list(), bench_list(), 0}};
    GdkFrameClock *clock = gtk_widget_get_frame_clock(GTK_WIDGET(editor->window));
    qv_transport_seek(editor->transport, 0);
    g_settings_set_enum(editor->preferences, "tool", tool);
    g_main_context_set_poll_func(NULL, timed_poll);
    const int64_t underruns = status_of(editor).underruns;
    const double start_s = qv_now_s();
    for (int kind = 0; kind != 0 || (qv_now_s() < start_s + seconds &&
                                     finding == (qv_finding_progress(editor) >= 0));
         kind = (kind + 1) % GESTURE_COUNT) {
        qv_viewport_show(&editor->view,
                         (QvBounds){editor->transport->position_s - 5,
                                    editor->transport->position_s + 25,
                                    editor->view.shown.low_octave, editor->view.shown.high_octave});
        qv_editor_changed(editor, QV_CHANGED_VIEW);
        run_loop_for(0.1); /* going back to the playhead is no part of the gesture */
        g_autofree char *script = gesture(editor, (Gesture)kind);
        start_frame(&frames[kind]);
        const gulong handler =
            g_signal_connect_swapped(clock, "after-paint", G_CALLBACK(on_frame), &frames[kind]);
        run_script(script);
        g_signal_handler_disconnect(clock, handler);
    }
    g_print(
        "\n%s\n\n| Main-thread time a frame, while playing | Median | 99th percentile | With the "
        "waits |\n",
        title);
    for (int kind = 0; kind < GESTURE_COUNT; kind++)
        print_frames(kinds[kind], &frames[kind]);
    g_assert_true(editor->transport->playing);
    g_print("\nUnderruns in those %.0f s: %" G_GINT64_FORMAT "\n", qv_now_s() - start_s,
            status_of(editor).underruns - underruns);
}

/* The recording is opened anew, since the first search may have ended by now. */
static void time_finding(QvEditor *editor, const char *path)
{
    const QvSource *before = editor->source;
    qv_memo_trim(0);
    const double start_s = qv_now_s();
    qv_open_path(editor, path);
    await(editor->source != before && has_notes_in_view(editor));
    qv_transport_toggle(editor->transport);
    time_frames(editor, "While notes are being found", QV_USE_NOTE, MIN(playing_s, 30));
    qv_editor_choose(editor, NULL);
    while (!editor->rhythm || editor->overview_progress < 1 ||
           (!quick && qv_history_is_finding(editor->history)))
        run_loop_for(0.1);
    if (!quick)
        g_print("\nAll %d notes found in %.0f s, with those gestures\n",
                qv_editor_mix(editor)->notes.score->count, qv_now_s() - start_s);
}

static void print_peak(const char *when)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    g_print("\nPeak resident memory, %s: %ld MB\n", when, usage.ru_maxrss / 1024);
}

static void bench_editor(void)
{
    const char *path = bench_write_song("hour.wav", HOUR_S);
    QvEditor *editor = window_open(NULL);
    time_opening(editor, "From Open", path);
    time_finding(editor, path);
    if (!quick) {
        qv_history_mark_saved(editor->history, qv_editor_mix(editor));
        time_opening(editor, "From opening it again", path);
    }
    fill_with_notes(editor);
    g_autoptr(QvMix) unedited = qv_mix_ref(qv_editor_mix(editor));

    time_all_edits(editor, "One layer", HOUR_S);
    time_whole_transposition(editor);
    add_layers(editor, HOUR_S);
    time_all_edits(editor, "2,000 strokes in 50 layers, over the hour", HOUR_S);
    time_frames(editor, "Those layers, and 20,000 notes", QV_USE_BRUSH, playing_s);
    add_layers(editor, 300);
    time_all_edits(editor, "2,000 strokes in 50 layers, within 5 minutes", 300);
    print_peak("with the notes and the strokes");

    qv_editor_commit(editor, unedited, QV_REST_ID, "", NULL);
    time_all_drags(editor);
    time_frames(editor, "20,000 notes, 500 of them retuned", QV_USE_NOTE, MIN(playing_s, 60));
    print_peak("with the retuned notes too");

    qv_transport_toggle(editor->transport);
    run_loop_for(6);
    const double busy_s = cpu_s(CLOCK_PROCESS_CPUTIME_ID);
    run_loop_for(5);
    g_print("CPU time in 5 idle seconds: %.1f ms\n",
            1e3 * (cpu_s(CLOCK_PROCESS_CPUTIME_ID) - busy_s));
    window_close(editor);
}

int main(int argc, char **argv)
{
    const GOptionEntry options[] = {{"seconds", 0, 0, G_OPTION_ARG_INT, &playing_s,
                                     "How long to pan, zoom and paint (300)", "S"},
                                    {"quick", 0, 0, G_OPTION_ARG_NONE, &quick,
                                     "Few trials, and no wait for all the notes", NULL},
                                    G_OPTION_ENTRY_NULL};
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_option_context_add_main_entries(context, options, NULL);
    g_option_context_set_ignore_unknown_options(context, TRUE);
    if (!g_option_context_parse(context, &argc, &argv, NULL))
        return 2;
    if (quick) {
        trials = QUICK_TRIALS;
        playing_s = MIN(playing_s, QUICK_PLAYING_S);
    }
    test_init(&argc, &argv);
    desktop_start(1);
    shell = desktop_spawn(G_SUBPROCESS_FLAGS_STDIN_PIPE | G_SUBPROCESS_FLAGS_STDOUT_PIPE,
                          (const char *[]){"sh", "-e", NULL});
    g_test_add_func("/editor", bench_editor);
    return g_test_run();
}
