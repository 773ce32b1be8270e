#include "sounds.h"

#include "base/parallel.h"

#define RATE 8000 /* enough for drums, and quick */

/* Adds beats to a list, at a tempo that moves evenly from one value to another. */
static GArray *add_beats(GArray *beats_s, double start_s, double end_s, double from_bpm,
                         double to_bpm)
{
    for (double time_s = start_s; time_s < end_s;) {
        g_array_append_val(beats_s, time_s);
        time_s += 60 / (from_bpm + (to_bpm - from_bpm) * (time_s - start_s) / (end_s - start_s));
    }
    return beats_s;
}

static GArray *new_beats(double start_s, double end_s, double from_bpm, double to_bpm)
{
    return add_beats(list_times(NULL, 0), start_s, end_s, from_bpm, to_bpm);
}

static QvBuffer *metronome(const GArray *beats_s, double seconds)
{
    QvBuffer *samples = qv_buffer_new_silent(1, llround(seconds * RATE));
    for (guint i = 0; i < beats_s->len; i++)
        add_noise(samples, RATE, time_at(beats_s, i), 0.5, 0.01);
    return samples;
}

/* Bass drum and snare in turn, with a hi-hat between them. */
static QvBuffer *drum_kit(const GArray *beats_s, double seconds)
{
    QvBuffer *samples = qv_buffer_new_silent(1, llround(seconds * RATE));
    for (guint i = 0; i < beats_s->len; i++) {
        const double time_s = time_at(beats_s, i);
        add_strike(samples, RATE, time_s, i % 2 ? 180 : 55, 0.04);
        add_noise(samples, RATE, time_s, i % 2 ? 0.3 : 0.08, 0.02);
        if (i > 0)
            add_noise(samples, RATE, (time_s + time_at(beats_s, i - 1)) / 2, 0.08, 0.008);
    }
    return samples;
}

static QvRhythm *find_rhythm(const QvBuffer *samples, QvBeatMethod method)
{
    g_autoptr(QvSignal) signal = borrow_signal(samples, RATE);
    g_autoptr(GError) error = NULL;
    QvRhythm *rhythm = qv_rhythm_find(signal, method, NULL, &error);
    g_assert_no_error(error);
    return rhythm;
}

static void assert_tracks(const QvBuffer *samples, const GArray *want_s, double tolerance_s)
{
    g_autoptr(QvRhythm) rhythm = find_rhythm(samples, QV_BEATS_TRACKED);
    assert_times(rhythm->beats_s, want_s, tolerance_s);
}

static void test_metronome(void)
{
    static const double TEMPI_BPM[] = {62, 84, 120, 143, 176};
    for (size_t i = 0; i < G_N_ELEMENTS(TEMPI_BPM); i++) {
        g_autoptr(GArray) want_s = new_beats(0.4, 11.5, TEMPI_BPM[i], TEMPI_BPM[i]);
        g_autoptr(QvBuffer) samples = metronome(want_s, 12);
        g_autoptr(QvRhythm) rhythm = find_rhythm(samples, QV_BEATS_TRACKED);
        assert_times(rhythm->beats_s, want_s, 0.001);
        g_assert_cmpfloat_with_epsilon(rhythm->tempo_bpm, TEMPI_BPM[i], 0.05);
        g_autoptr(GArray) onsets_s = find_onsets(samples, RATE);
        assert_times(rhythm->onsets_s, onsets_s, 0);
    }
}

static void test_metrical_level(void)
{
    g_autoptr(GArray) want_s = new_beats(0.3, 14.5, 97, 97);
    g_autoptr(QvBuffer) samples = drum_kit(want_s, 15);
    assert_tracks(samples, want_s, 0.002);
}

static void test_accelerando(void)
{
    g_autoptr(GArray) want_s = new_beats(0.3, 29.5, 95, 135);
    g_autoptr(QvBuffer) samples = drum_kit(want_s, 30);
    assert_tracks(samples, want_s, 0.002);
}

static void test_missing_beats(void)
{
    g_autoptr(GArray) want_s = new_beats(0.3, 15.5, 110, 110);
    g_autoptr(GArray) played_s = g_array_remove_range(g_array_copy(want_s), 12, 3);
    g_autoptr(QvBuffer) samples = metronome(played_s, 16);
    assert_tracks(samples, want_s, 0.02);
}

static void test_two_songs(void)
{
    g_autoptr(GArray) want_s = add_beats(new_beats(3, 18, 100, 100), 26, 41, 132, 132);
    g_autoptr(QvBuffer) samples = metronome(want_s, 45);
    assert_tracks(samples, want_s, 0.001);
}

static void test_plp(void)
{
    g_autoptr(GArray) want_s = new_beats(0.4, 15.6, 170, 170);
    g_autoptr(QvBuffer) samples = metronome(want_s, 16);
    g_autoptr(QvRhythm) rhythm = find_rhythm(samples, QV_BEATS_PLP);
    assert_times(rhythm->beats_s, want_s, 0.03);
    g_assert_cmpfloat_with_epsilon(rhythm->tempo_bpm, 170, 0.5);
}

static void test_level_and_threads(void)
{
    g_autoptr(GArray) beats_s = new_beats(0.3, 19.5, 104, 110);
    g_autoptr(QvBuffer) samples = drum_kit(beats_s, 20);
    g_autoptr(QvBuffer) faint = qv_buffer_new_silent(1, samples->frames);
    qv_samples_add(faint->channel[0], samples->channel[0], 0x1p-16, samples->frames);
    for (QvBeatMethod method = QV_BEATS_TRACKED; method <= QV_BEATS_PLP; method++) {
        qv_parallel_set_threads(1);
        g_autoptr(QvRhythm) want = find_rhythm(samples, method);
        qv_parallel_set_threads(5);
        g_autoptr(QvRhythm) got = find_rhythm(faint, method);
        g_assert_cmpuint(want->beats_s->len, >=, beats_s->len);
        assert_times(got->beats_s, want->beats_s, 0);
    }
    qv_parallel_set_threads(0);
}

static void assert_no_beats(const QvBuffer *samples, guint onsets)
{
    for (QvBeatMethod method = QV_BEATS_TRACKED; method <= QV_BEATS_PLP; method++) {
        g_autoptr(QvRhythm) rhythm = find_rhythm(samples, method);
        g_assert_cmpuint(rhythm->onsets_s->len, ==, onsets);
        g_assert_cmpuint(rhythm->beats_s->len, ==, 0);
        g_assert_cmpfloat(rhythm->tempo_bpm, ==, 0);
    }
}

static void test_no_rhythm(void)
{
    g_autoptr(QvBuffer) samples = qv_buffer_new_silent(2, 10 * RATE);
    assert_no_beats(samples, 0);
    add_noise(samples, RATE, 0, 0.3, INFINITY);
    assert_no_beats(samples, 1);
    static const int64_t SHORT_FRAMES[] = {0, 1, 2, RATE / 20};
    for (size_t i = 0; i < G_N_ELEMENTS(SHORT_FRAMES); i++) {
        const QvBuffer part = qv_buffer_slice(samples, 0, SHORT_FRAMES[i]);
        assert_no_beats(&part, 0);
    }
}

static void assert_level(const GArray *beats_s, int doublings, const double *want, guint count)
{
    g_autoptr(GArray) want_s = list_times(want, count);
    g_autoptr(GArray) got_s = qv_beats_at_level(beats_s, doublings);
    assert_times(got_s, want_s, 1e-12);
}

static void test_levels(void)
{
    static const double BEATS_S[] = {1, 2, 4, 20, 21};
    g_autoptr(GArray) beats_s = list_times(BEATS_S, 5);
    assert_level(beats_s, 0, BEATS_S, 5);
    assert_level(beats_s, -1, (const double[]){1, 4, 21}, 3);
    assert_level(beats_s, -2, (const double[]){1, 21}, 2);
    assert_level(beats_s, 1, (const double[]){1, 1.5, 2, 3, 4, 20, 20.5, 21}, 8);
    assert_level(g_array_set_size(beats_s, 2), 2, (const double[]){1, 1.25, 1.5, 1.75, 2}, 5);
    assert_level(g_array_set_size(beats_s, 0), 1, NULL, 0);
}

typedef struct {
    QvProgress progress;
    GThread *thread;
    int last, cancel_at;
} Watch;

static void watch_progress(QvProgress *progress)
{
    Watch *watch = (Watch *)progress;
    g_assert_true(g_thread_self() == watch->thread);
    g_assert_cmpint(progress->permille, >, watch->last);
    watch->last = progress->permille;
    progress->cancelled = watch->last >= watch->cancel_at;
}

static void test_progress(void)
{
    static const int CANCEL_AT[] = {1, 500, 850, 930, 1001};
    g_autoptr(GArray) beats_s = new_beats(0.3, 7.5, 120, 120);
    g_autoptr(QvBuffer) samples = metronome(beats_s, 8);
    g_autoptr(QvSignal) signal = borrow_signal(samples, RATE);
    for (size_t i = 0; i < G_N_ELEMENTS(CANCEL_AT); i++) {
        Watch watch = {{.notify = watch_progress}, g_thread_self(), 0, CANCEL_AT[i]};
        g_autoptr(GError) error = NULL;
        g_autoptr(QvRhythm) rhythm =
            qv_rhythm_find(signal, QV_BEATS_TRACKED, &watch.progress, &error);
        const bool ends = CANCEL_AT[i] > 1000;
        g_assert_cmpint(rhythm != NULL, ==, ends);
        g_assert_cmpint(watch.last == 1000, ==, ends);
        g_assert_cmpint(g_error_matches(error, QV_ERROR, QV_ERROR_CANCELLED), ==, !ends);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/beats/metronome", test_metronome);
    g_test_add_func("/beats/metrical-level", test_metrical_level);
    g_test_add_func("/beats/accelerando", test_accelerando);
    g_test_add_func("/beats/missing-beats", test_missing_beats);
    g_test_add_func("/beats/two-songs", test_two_songs);
    g_test_add_func("/beats/plp", test_plp);
    g_test_add_func("/beats/level-and-threads", test_level_and_threads);
    g_test_add_func("/beats/no-rhythm", test_no_rhythm);
    g_test_add_func("/beats/levels", test_levels);
    g_test_add_func("/beats/progress", test_progress);
    return g_test_run();
}
