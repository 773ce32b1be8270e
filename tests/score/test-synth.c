#include "score/notes.h"
#include "score/synth.h"

static QvSignal *new_synth(const QvNoteList *list, double seconds)
{
    g_autoptr(QvScore) score = qv_note_list_score(list);
    const QvSignal like = {.rate = TEST_RATE, .channels = 2, .frames = test_frames(seconds)};
    return qv_synth_new(score, &like);
}

static QvBuffer *play(const QvNoteList *list, double seconds)
{
    g_autoptr(QvSignal) synth = new_synth(list, seconds);
    return test_read_all(synth);
}

static void test_pitch_and_level(void)
{
    g_autoptr(QvNoteList) list = qv_note_list_new(440);
    add_note(list, 57, 0.1, 0.6, NULL);
    add_note(list, 57, 1.1, 1.6, NULL)->note.level_db = -32;
    QvLine *line = add_note(list, 69, 2, 3, NULL)->note.line = qv_line_new(2.4, 2);
    line->cents[0] = -100;
    line->cents[1] = 1200;
    g_autoptr(QvBuffer) sound = play(list, 3.2);
    const QvBuffer loud = test_span(sound, 0.11, 0.16), soft = test_span(sound, 1.11, 1.16);
    g_assert_cmpfloat_with_epsilon(test_amplitude(&loud, 1, 220), 0.093, 0.003);
    g_assert_cmpfloat_with_epsilon(test_energy(&soft) / test_energy(&loud), pow(10, -1.2), 1e-6);
    const QvBuffer low = test_span(sound, 2, 2.4), high = test_span(sound, 2.5, 3);
    g_assert_cmpfloat_with_epsilon(test_pitch(&low, 300, 1000), 415.3, 0.1);
    g_assert_cmpfloat_with_epsilon(test_pitch(&high, 300, 1000), 880, 0.1);
    const QvBuffer before = test_span(sound, 0, 0.1),
                   after = test_span(sound, 0.601 + QV_SYNTH_RELEASE_S, 1.1);
    g_assert_true(qv_buffer_is_silent(&before) && qv_buffer_is_silent(&after));
}

/* Low notes, of any length and with any line, bend far less from one sample to the next than a
 * step would. */
static void test_no_clicks(void)
{
    g_autoptr(QvNoteList) list = qv_note_list_new(440);
    add_note(list, 40, 0.0123, 0.0141, NULL);
    add_note(list, 41, 0.2, 1.5, NULL)->note.line = new_vibrato(0.3, 300);
    add_note(list, 36, 0.7071, 0.9, NULL)->note.level_db = 0;
    g_autoptr(QvBuffer) sound = play(list, 1.7);
    const double *x = sound->channel[0];
    for (int64_t i = 2; i < sound->frames; i++)
        g_assert_cmpfloat(fabs(x[i] - 2 * x[i - 1] + x[i - 2]), <, 0.002);
}

static void test_no_aliases(void)
{
    g_autoptr(QvNoteList) list = qv_note_list_new(440);
    add_note(list, qv_pitch_key(15000, 440), 0, 1, NULL);
    add_note(list, qv_pitch_key(30000, 440), 0, 1, NULL);
    g_autoptr(QvBuffer) sound = play(list, 0.5);
    g_assert_cmpfloat(test_amplitude(sound, 0, 15000), >, 0.05);
    g_assert_cmpfloat(test_amplitude(sound, 0, TEST_RATE - 30000), <, 1e-4);
}

static void test_crowd(void)
{
    g_autoptr(QvNoteList) list = qv_note_list_new(440);
    for (int i = 0; i < 30; i++) {
        const double start_s = g_test_rand_double_range(-0.2, 1);
        QvScoreNote *note = &add_note(list, g_test_rand_double_range(21, 108), start_s,
                                      start_s + g_test_rand_double_range(0.01, 0.7), NULL)
                                 ->note;
        note->level_db = g_test_rand_double_range(-10, 20);
        note->line = i % 2 ? new_vibrato(start_s, 50) : NULL;
    }
    g_autoptr(QvSignal) synth = new_synth(list, 1);
    g_autoptr(QvBuffer) whole = test_read_all(synth);
    const double peak = qv_samples_peak(whole->channel[0], whole->frames);
    g_assert_true(peak > 0.3 && peak < 1);
    g_autoptr(QvBuffer) pieces = test_silence(2, 1);
    for (int64_t end = pieces->frames, start = 0; end > 0; end = start) {
        start = end - g_test_rand_int_range(1, 3000);
        start = MAX(start, 0);
        const QvBuffer piece = qv_buffer_slice(pieces, start, end - start);
        qv_signal_read(synth, start, &piece);
    }
    g_assert_true(test_identical(pieces, whole));
}

static void test_hash(void)
{
    QvScoreNote notes[] = {note_on(60, 0, 5), note_on(62, 1, 2)};
    g_autoptr(QvScore) plain = qv_score_new(notes, 2);
    g_autoptr(QvLine) line = new_vibrato(1, 30);
    notes[1].line = line;
    g_autoptr(QvScore) bent = qv_score_new(notes, 2);
    g_assert_cmpuint(qv_synth_hash(plain, 0, 1), ==, qv_synth_hash(bent, 0, 1));
    g_assert_cmpuint(qv_synth_hash(plain, 2.03, 3), !=, qv_synth_hash(bent, 2.03, 3));
    g_assert_cmpuint(qv_synth_hash(plain, 2.1, 3), ==, qv_synth_hash(bent, 2.1, 3));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/synth/pitch-and-level", test_pitch_and_level);
    g_test_add_func("/synth/no-clicks", test_no_clicks);
    g_test_add_func("/synth/no-aliases", test_no_aliases);
    g_test_add_func("/synth/crowd", test_crowd);
    g_test_add_func("/synth/hash", test_hash);
    return g_test_run();
}
