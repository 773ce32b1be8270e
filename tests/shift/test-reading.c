/* What a shifted signal gives must not depend on how it is read. */
#include "base/parallel.h"
#include "support/shifting.h"

/* Noise, a held tone and clicks, from `start_s` on. */
static QvBuffer *new_music(double start_s, double seconds)
{
    QvBuffer *music = test_noise(2, test_frames(seconds));
    test_add_tone(music, 330, 1, 0, seconds, 0);
    for (int click = 0; click < 3 * seconds; click++)
        music->channel[0][g_test_rand_int_range(0, (int32_t)music->frames)] += 50;
    const QvBuffer before = test_span(music, 0, start_s);
    qv_buffer_silence(&before);
    return music;
}

static QvLine *new_wild_bend(double seconds, int most_cents)
{
    QvLine *bend = qv_line_new(-0.1, (int)(seconds / QV_LINE_STEP_S));
    for (int i = 0; i < bend->count; i++)
        bend->cents[i] = (int16_t)g_test_rand_int_range(-most_cents, most_cents);
    return bend;
}

static void test_nothing_asked(void)
{
    g_autoptr(QvBuffer) music = new_music(0, 0.2);
    g_autoptr(QvLine) flat = qv_line_new(0, 5);
    g_autoptr(QvBuffer) same = test_shift(music, 1, NULL);
    g_autoptr(QvBuffer) also =
        test_shift(music, 1, &(QvShift){.bend = flat, .keep_formants = true});
    g_assert_true(test_identical(same, music));
    g_assert_true(test_identical(also, music));
}

static void test_pieces_and_threads(void)
{
    static const double SPEEDS[] = {1, 0.4, 3};
    g_autoptr(QvBuffer) music = new_music(0, 1.5);
    g_autoptr(QvSignal) input = test_signal(music);
    g_autoptr(QvLine) bend = new_wild_bend(1, 100);
    const QvShift shift = {.semitones = -2, .bend = bend, .keep_formants = true};
    for (size_t i = 0; i < G_N_ELEMENTS(SPEEDS); i++) {
        qv_parallel_set_threads(1);
        g_autoptr(QvBuffer) whole = test_shift(music, SPEEDS[i], &shift);
        qv_parallel_set_threads(3);
        g_autoptr(QvSignal) output = qv_stretched_new(input, SPEEDS[i], &shift, QV_FFT_DEFAULT);
        g_autoptr(QvBuffer) pieces = qv_buffer_new(2, output->frames);
        for (int64_t done = 0, length = 0; done < output->frames; done += length) {
            length = g_test_rand_int_range(1, 9000);
            const QvBuffer piece =
                qv_buffer_slice(pieces, done, MIN(length, output->frames - done));
            qv_signal_read(output, done, &piece);
        }
        g_assert_true(test_identical(pieces, whole));
    }
    qv_parallel_set_threads(0);
}

static void test_middle_of_a_note_matches_the_export(void)
{
    static const double STARTS_S[] = {11.2, 10.4, 11.7, 9.8};
    g_autoptr(QvBuffer) note = new_music(10, 12);
    g_autoptr(QvSignal) input = test_signal(note);
    const QvShift shift = {.semitones = 3, .since_s = 10};
    g_autoptr(QvBuffer) export = test_shift(note, 1, &shift);
    g_assert_cmpfloat(test_energy_between(export, 0, 10 - qv_shift_reach_s(&shift)), ==, 0);
    g_autoptr(QvSignal) output = qv_shifted_new(input, &shift, QV_FFT_DEFAULT);
    for (size_t i = 0; i < G_N_ELEMENTS(STARTS_S); i++) {
        const QvBuffer want = test_span(export, STARTS_S[i], STARTS_S[i] + 0.25);
        g_autoptr(QvBuffer) got = qv_buffer_new(2, want.frames);
        qv_signal_read(output, test_frames(STARTS_S[i]), got);
        g_assert_true(test_identical(got, &want));
    }
}

/* After a jump a tone is whole from the first frame, though its phase is another. */
static void test_stretch_starts_anywhere(void)
{
    const double hz = 440;
    g_autoptr(QvBuffer) tone = test_silence(1, 3);
    test_add_tone(tone, hz, 0.1, 0, 3, 0);
    g_autoptr(QvSignal) input = test_signal(tone);
    g_autoptr(QvSignal) output = qv_stretched_new(input, 0.25, NULL, QV_FFT_DEFAULT);
    g_autoptr(QvBuffer) got = test_silence(1, 0.2);
    for (int jump = 0; jump < 5; jump++) {
        qv_signal_read(output, test_frames(2 + 2 * (jump * 3 % 5)), got);
        g_assert_cmpfloat(test_impurity_db(got, &hz, 1), <, -60);
        g_assert_cmpfloat_with_epsilon(test_amplitude(got, 0, hz), 0.1, 1e-4);
    }
}

static void test_guided_parts_add_up(void)
{
    g_autoptr(QvBuffer) first = new_music(0, 1);
    g_autoptr(QvBuffer) second = new_music(0.4, 1);
    g_autoptr(QvBuffer) both = test_silence(2, 1);
    qv_buffer_add_at(both, 0, first, 0);
    qv_buffer_add_at(both, 0, second, 0);
    QvShift shift = {.semitones = 4, .keep_formants = true};
    g_autoptr(QvBuffer) want = test_shift(both, 1, &shift);
    g_autoptr(QvSignal) guide = test_signal(both);
    shift.guide = guide;
    g_autoptr(QvBuffer) sum = test_shift(first, 1, &shift);
    g_autoptr(QvBuffer) other = test_shift(second, 1, &shift);
    qv_buffer_add_at(sum, 0, other, 0);
    g_assert_cmpfloat(test_error_db(sum, want), <, -110);
}

static void test_any_shape(void)
{
    static const int RATES[] = {QV_MIN_RATE, 1400, 8000, 22050, 48000, 96000, QV_MAX_RATE};
    for (int round = 0; round < 28; round++) {
        const int rate = RATES[round % G_N_ELEMENTS(RATES)];
        const int64_t frames = round < 7 ? round : g_test_rand_int_range(1, 6000);
        QvBuffer *noise = test_noise(g_test_rand_int_range(1, 4), frames);
        noise->channel[0][frames / 2] = 100;
        g_autoptr(QvSignal) input = qv_signal_new_memory(noise, rate);
        g_autoptr(QvLine) bend = new_wild_bend(2, 2400);
        const double speed = exp2(g_test_rand_double_range(-2, 2));
        const QvShift shift = {.semitones = g_test_rand_double_range(-24, 24),
                               .bend = g_test_rand_bit() ? bend : NULL,
                               .keep_formants = g_test_rand_bit(),
                               .formant_semitones = g_test_rand_int_range(-1, 2) * 12};
        g_autoptr(QvSignal) output = qv_stretched_new(input, speed, &shift, QV_FFT_DEFAULT);
        g_autoptr(QvBuffer) got = test_read_all(output);
        g_assert_cmpfloat(fabs((double)got->frames - (double)frames / speed), <, 1);
        g_assert_true(isfinite(test_energy(got)));
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/reading/nothing-asked", test_nothing_asked);
    g_test_add_func("/reading/pieces-and-threads", test_pieces_and_threads);
    g_test_add_func("/reading/middle-of-a-note", test_middle_of_a_note_matches_the_export);
    g_test_add_func("/reading/stretch-starts-anywhere", test_stretch_starts_anywhere);
    g_test_add_func("/reading/guided-parts-add-up", test_guided_parts_add_up);
    g_test_add_func("/reading/any-shape", test_any_shape);
    return g_test_run();
}
