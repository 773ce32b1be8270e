#include "support/shifting.h"

static double resonance(double hz, double center_hz)
{
    return 1 / (1 + pow((hz - center_hz) / 250, 2));
}

static double vowel(double hz)
{
    return 0.05 * resonance(hz, 800) + 0.02 * resonance(hz, 2400);
}

/* In dB, how far the harmonics of `hz` stray from the vowel with its formants moved by `ratio`. */
static double error_db(const QvBuffer *samples, double hz, double ratio)
{
    const QvBuffer middle = test_span(samples, 0.3, 0.7);
    const int count = (int)(3500 / hz);
    double sum = 0, squares = 0;
    for (int h = 1; h <= count; h++) {
        const double off_db =
            20 * log10(test_amplitude(&middle, 0, h * hz) / vowel(h * hz / ratio));
        sum += off_db;
        squares += off_db * off_db;
    }
    return sqrt(squares / count - pow(sum / count, 2));
}

static void test_envelope(void)
{
    static const QvShift SHIFTS[] = {
        {.semitones = 5, .keep_formants = true},
        {.semitones = -4, .keep_formants = true},
        {.formant_semitones = 3},
        {.semitones = 3, .formant_semitones = 2},
        {.semitones = 4, .keep_formants = true, .formant_semitones = -3},
    };
    const double hz = g_test_rand_double_range(100, 220);
    g_autoptr(QvBuffer) voice = test_voice(1, hz, 0, vowel);
    for (const QvShift *shift = SHIFTS; shift < SHIFTS + G_N_ELEMENTS(SHIFTS); shift++) {
        const double moved =
            shift->formant_semitones + (shift->keep_formants ? 0 : shift->semitones);
        g_autoptr(QvBuffer) got = test_shift(voice, 1, shift);
        g_assert_cmpfloat(error_db(got, hz * exp2(shift->semitones / 12), exp2(moved / 12)), <, 1);
        g_assert_cmpfloat_with_epsilon(10 * log10(test_energy(got) / test_energy(voice)), 0, 0.3);
    }
    g_autoptr(QvBuffer) moved = test_shift(voice, 1, &(QvShift){.semitones = 5});
    g_assert_cmpfloat(error_db(moved, hz * exp2(5 / 12.0), 1), >, 4);
}

/* Notes are not formants: the envelope must not fall away between them. */
static void test_chord_keeps_its_notes(void)
{
    static const double CHORD[] = {261.63, 329.63, 392, 493.88};
    g_autoptr(QvBuffer) chord = test_silence(1, 1);
    for (size_t p = 0; p < G_N_ELEMENTS(CHORD); p++)
        test_add_tone(chord, CHORD[p], 0.1, 0, 1, 0.05);
    for (int semitones = -2; semitones <= 2; semitones += 4) {
        g_autoptr(QvBuffer) got =
            test_shift(chord, 1, &(QvShift){.semitones = semitones, .keep_formants = true});
        const QvBuffer middle = test_span(got, 0.2, 0.8);
        for (size_t p = 0; p < G_N_ELEMENTS(CHORD); p++)
            g_assert_cmpfloat(test_amplitude(&middle, 0, CHORD[p] * exp2(semitones / 12.0)), >,
                              0.03);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/formants/envelope", test_envelope);
    g_test_add_func("/formants/chord-keeps-its-notes", test_chord_keeps_its_notes);
    return g_test_run();
}
