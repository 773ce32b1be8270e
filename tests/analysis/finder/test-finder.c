#include "analysis/finder/finder.h"
#include "base/parallel.h"
#include "base/text.h"
#include "support/support.h"

#define VIBRATO_HZ 6

typedef struct {
    double start_s, end_s, key;
    double decay_s, vibrato_cents;
} Played;

/* A tune with a repeated note, over a bass and then a chord. */
static const Played PIECE[] = {
    {0.3, 1.5, 43, 1.5, 0}, {0.5, 0.9, 64, 0.6, 0}, {0.9, 1.3, 64, 0.6, 0}, {1.3, 1.7, 69, 0.6, 0},
    {2.0, 2.8, 57, 1, 0},   {2.1, 2.8, 61, 1, 0},   {2.2, 2.8, 66, 1, 0},   {3.0, 3.4, 88, 0.4, 0},
};
#define PIECE_S 3.8

/* Its fundamental has an amplitude of 0.1 at first. */
static void play(const QvBuffer *buffer, int rate, const Played *note, double tuning_hz)
{
    const double hz = qv_pitch_hz(note->key, tuning_hz), length_s = note->end_s - note->start_s;
    double *out = buffer->channel[0] + llround(note->start_s * rate), phase = 0;
    for (int64_t i = 0; i < (int64_t)(length_s * rate); i++) {
        const double t = (double)i / rate;
        const double gain = 0.1 * exp(-t / note->decay_s) * qv_smoothstep(t / 0.004) *
                            qv_smoothstep((length_s - t) / 0.03);
        phase += 2 * G_PI * hz / rate *
                 exp2(note->vibrato_cents / 1200 * sin(2 * G_PI * VIBRATO_HZ * t));
        for (int partial = 1; partial <= 8 && partial * hz < 0.45 * rate; partial++)
            out[i] += gain * sin(partial * phase) / (partial * sqrt(partial));
    }
}

static QvBuffer *perform(const Played *notes, size_t count, double seconds, int rate,
                         double tuning_hz)
{
    QvBuffer *buffer = qv_buffer_new_silent(1, llround(seconds * rate));
    for (size_t i = 0; i < count; i++)
        play(buffer, rate, &notes[i], tuning_hz);
    return buffer;
}

/* The notes that count at the usual sensitivity. Takes over `samples`. */
static QvScore *find(QvBuffer *samples, int rate, double *tuning_hz)
{
    g_autoptr(QvSignal) signal = qv_signal_new_memory(samples, rate);
    g_autoptr(QvScore) all = qv_score_find(signal, 0, INFINITY, tuning_hz, NULL, NULL);
    return qv_score_new_counted(all, QV_DEFAULT_SENSITIVITY);
}

static void assert_notes(const QvScore *score, const Played *want, int count, double tuning_hz)
{
    g_assert_cmpint(score->count, ==, count);
    for (int i = 0; i < count; i++) {
        const QvScoreNote *note = &score->notes[i];
        g_assert_cmpfloat_with_epsilon(qv_pitch_key(note->pitch_hz, tuning_hz), want[i].key, 0.06);
        g_assert_cmpfloat_with_epsilon(note->start_s, want[i].start_s, 0.035);
        g_assert_cmpfloat_with_epsilon(note->end_s, want[i].end_s, 0.12);
    }
}

static void test_any_rate(void)
{
    static const int RATES[] = {11025, 22051, 96000};
    for (size_t i = 0; i < G_N_ELEMENTS(RATES); i++) {
        double tuning_hz = 0;
        g_autoptr(QvScore) score =
            find(perform(PIECE, G_N_ELEMENTS(PIECE), PIECE_S, RATES[i], 440), RATES[i], &tuning_hz);
        assert_notes(score, PIECE, G_N_ELEMENTS(PIECE), 440);
        for (int n = 0; n < score->count; n++)
            g_assert_cmpfloat_with_epsilon(score->notes[n].level_db, -20.5, 1.5);
    }
}

static void test_tuning(void)
{
    double found_hz = 0, baroque_hz = 415;
    g_autoptr(QvScore) flat =
        find(perform(PIECE, G_N_ELEMENTS(PIECE), PIECE_S, 16000, 429), 16000, &found_hz);
    g_assert_cmpfloat_with_epsilon(found_hz, 429, 0.5);
    assert_notes(flat, PIECE, G_N_ELEMENTS(PIECE), 429);
    g_autoptr(QvScore) given =
        find(perform(PIECE, G_N_ELEMENTS(PIECE), PIECE_S, 16000, 415), 16000, &baroque_hz);
    g_assert_cmpfloat(baroque_hz, ==, 415);
    assert_notes(given, PIECE, G_N_ELEMENTS(PIECE), 415);
}

static void test_quiet_and_inverted(void)
{
    g_autoptr(QvBuffer) mono = perform(PIECE, G_N_ELEMENTS(PIECE), PIECE_S, 16000, 440);
    QvBuffer *stereo = qv_buffer_new_silent(2, mono->frames);
    qv_samples_add(stereo->channel[0], mono->channel[0], 1e-4, mono->frames);
    qv_samples_add(stereo->channel[1], mono->channel[0], -1e-4, mono->frames);
    double tuning_hz = 0;
    g_autoptr(QvScore) score = find(stereo, 16000, &tuning_hz);
    assert_notes(score, PIECE, G_N_ELEMENTS(PIECE), 440);
}

static void test_nothing_to_find(void)
{
    QvBuffer *noise = qv_buffer_new(1, 48000);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int64_t i = 0; i < noise->frames; i++)
        noise->channel[0][i] = g_rand_double_range(random, -0.3, 0.3);
    QvBuffer *const sounds[] = {qv_buffer_new_silent(1, 0), qv_buffer_new_silent(2, 1),
                                qv_buffer_new_silent(1, 200000), noise};
    for (size_t i = 0; i < G_N_ELEMENTS(sounds); i++) {
        double tuning_hz = 0;
        g_autoptr(QvScore) score = find(sounds[i], 16000, &tuning_hz);
        g_assert_cmpint(score->count, ==, 0);
        g_assert_cmpfloat(tuning_hz, ==, 440);
    }
}

static void test_line_follows_vibrato(void)
{
    static const Played SUNG = {0.3, 1.8, 57.2, INFINITY, 35};
    double tuning_hz = 440;
    g_autoptr(QvScore) score = find(perform(&SUNG, 1, 2.2, 16000, 440), 16000, &tuning_hz);
    assert_notes(score, &SUNG, 1, 440);
    const QvScoreNote *note = &score->notes[0];
    for (int i = 10; i < 140; i++) {
        const double t = i / 100.0;
        g_assert_cmpfloat_with_epsilon(100 * qv_pitch_key(note->pitch_hz, 440) +
                                           qv_line_cents_at(note->line, SUNG.start_s + t),
                                       100 * SUNG.key + 35 * sin(2 * G_PI * VIBRATO_HZ * t), 5);
    }
}

/* Blocks are 8.192 s long: one note starts on a border, and one lasts through a whole block. */
static void test_any_order_and_threads(void)
{
    static const Played LONG[] = {
        {1, 2, 60, 1, 0}, {7.5, 17, 55, INFINITY, 15}, {8.192, 9, 72, 1, 0}, {18, 19, 65, 1, 0}};
    g_autoptr(QvSignal) signal = qv_signal_new_memory(perform(LONG, 4, 20, 8000, 440), 8000);
    double tuning_hz = 0;
    qv_parallel_set_threads(3);
    g_autoptr(QvScore) want = qv_score_find(signal, 0, INFINITY, &tuning_hz, NULL, NULL);
    g_autoptr(QvScore) counted = qv_score_new_counted(want, QV_DEFAULT_SENSITIVITY);
    assert_notes(counted, LONG, 4, 440);

    qv_parallel_set_threads(1);
    g_autoptr(QvFinder) finder = qv_finder_new(signal, 0);
    int given = 0;
    while (qv_finder_done(finder) < 1) {
        g_autoptr(GArray) notes = qv_finder_next(finder, 17, 20);
        for (guint i = 0; i < notes->len; i++, given++) {
            const QvScoreNote *got = &g_array_index(notes, QvScoreNote, i), *same = want->notes;
            g_assert_true(given > 0 || got->start_s > 16);
            while (same < want->notes + want->count - 1 && same->id != got->id)
                same++;
            g_assert_true(got->id == same->id && got->start_s == same->start_s &&
                          got->end_s == same->end_s && got->pitch_hz == same->pitch_hz &&
                          got->confidence == same->confidence && got->level_db == same->level_db);
        }
    }
    g_assert_cmpint(given, ==, want->count);
    qv_parallel_set_threads(0);
}

static void test_cancel(void)
{
    g_autoptr(QvSignal) signal = qv_signal_new_memory(qv_buffer_new_silent(1, 16000), 16000);
    g_autoptr(GError) error = NULL;
    QvProgress progress = {.cancelled = true};
    double tuning_hz = 0;
    g_assert_null(qv_score_find(signal, 0, INFINITY, &tuning_hz, &progress, &error));
    g_assert_error(error, QV_ERROR, QV_ERROR_CANCELLED);
}

static void test_pointed_out(void)
{
    g_autoptr(QvSignal) signal =
        qv_signal_new_memory(perform(PIECE, G_N_ELEMENTS(PIECE), PIECE_S + 1, 16000, 440), 16000);
    const QvScoreNote traced = qv_note_trace(signal, 1.5, qv_pitch_hz(69.3, 440));
    g_autoptr(QvScore) one = qv_score_new(&traced, 1);
    assert_notes(one, &PIECE[3], 1, 440);
    qv_line_unref(traced.line);

    const QvScoreNote silent = qv_note_trace(signal, 4.4, 500);
    g_assert_cmpfloat(silent.pitch_hz, ==, 500);
    g_assert_cmpfloat_with_epsilon(silent.end_s - silent.start_s, 0.2, 1e-9);
    qv_line_unref(silent.line);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/finder/any-rate", test_any_rate);
    g_test_add_func("/finder/tuning", test_tuning);
    g_test_add_func("/finder/quiet-and-inverted", test_quiet_and_inverted);
    g_test_add_func("/finder/nothing-to-find", test_nothing_to_find);
    g_test_add_func("/finder/line-follows-vibrato", test_line_follows_vibrato);
    g_test_add_func("/finder/any-order-and-threads", test_any_order_and_threads);
    g_test_add_func("/finder/cancel", test_cancel);
    g_test_add_func("/finder/pointed-out", test_pointed_out);
    return g_test_run();
}
