/* Transposing and stretching are one mechanism, so most tests try some of each. */
#include "support/shifting.h"

typedef struct {
    double speed, semitones;
} Change;

static QvBuffer *changed(const QvBuffer *samples, Change change)
{
    g_test_message("speed %g, %g semitones", change.speed, change.semitones);
    return test_shift(samples, change.speed, &(QvShift){.semitones = change.semitones});
}

/* Sines are fitted over many batches, so a slip of phase or of pitch would show as impurity. */
static void test_chord(void)
{
    static const Change CHANGES[] = {{1, 5},    {1, -7},   {1, 0.37}, {1, 24}, {1, -24},
                                     {0.25, 0}, {0.83, 0}, {1.5, 0},  {4, 0},  {0.5, -3}};
    static const double CHORD[] = {261.63, 329.63, 392, 1046.5};
    const double detune = g_test_rand_double_range(0.9, 1.1);
    for (const Change *change = CHANGES; change < CHANGES + G_N_ELEMENTS(CHANGES); change++) {
        g_autoptr(QvBuffer) chord = test_silence(1, 3.2 * change->speed);
        double wanted[G_N_ELEMENTS(CHORD)];
        for (size_t p = 0; p < G_N_ELEMENTS(CHORD); p++) {
            test_add_tone(chord, CHORD[p] * detune, 0.1, 0, 3.2 * change->speed, 0.05);
            wanted[p] = CHORD[p] * detune * exp2(change->semitones / 12);
        }
        g_autoptr(QvBuffer) got = changed(chord, *change);
        const QvBuffer middle = test_span(got, 0.6, 2.6);
        g_assert_cmpfloat(test_impurity_db(&middle, wanted, G_N_ELEMENTS(wanted)), <, -60);
        for (size_t p = 0; p < G_N_ELEMENTS(CHORD); p++)
            g_assert_cmpfloat_with_epsilon(test_amplitude(&middle, 0, wanted[p]), 0.1, 1e-4);
    }
}

static double upper_only(double hz)
{
    return hz > 2000 ? 0.005 : 0;
}

static void test_harmonics_of_a_low_note(void)
{
    static const Change CHANGES[] = {{1, -2}, {1, 7}, {0.5, 0}};
    for (int octave = 0; octave < 2; octave++) {
        const double hz = g_test_rand_double_range(55, 110) * (1 << octave);
        g_autoptr(QvBuffer) note = test_voice(1.4, hz, 0, upper_only);
        for (const Change *change = CHANGES; change < CHANGES + G_N_ELEMENTS(CHANGES); change++) {
            double wanted[100];
            for (size_t h = 0; h < G_N_ELEMENTS(wanted); h++)
                wanted[h] = (double)(h + 1) * hz * exp2(change->semitones / 12);
            g_autoptr(QvBuffer) got = changed(note, *change);
            const QvBuffer middle = test_span(got, 0.5, 1.1);
            g_assert_cmpfloat(test_impurity_db(&middle, wanted, (int)(5000 / hz)), <, -20);
        }
    }
}

static void test_past_nyquist(void)
{
    g_autoptr(QvBuffer) high = test_silence(1, 1);
    test_add_tone(high, 15000, 0.5, 0, 1, 0.2);
    g_autoptr(QvBuffer) got = changed(high, (Change){1, 12});
    g_assert_cmpfloat(test_energy(got), <, 1e-8 * test_energy(high));
}

static void test_channels_keep_their_phase(void)
{
    static const Change CHANGES[] = {{1, -3}, {0.5, 0}, {3, 0}};
    g_autoptr(QvBuffer) noise = test_noise(2, test_frames(1));
    for (int64_t i = 0; i < noise->frames; i++)
        noise->channel[1][i] = -0.5 * noise->channel[0][i];
    for (size_t i = 0; i < G_N_ELEMENTS(CHANGES); i++) {
        g_autoptr(QvBuffer) got = changed(noise, CHANGES[i]);
        const double level = test_energy(got) * CHANGES[i].speed / test_energy(noise);
        g_assert_cmpfloat_with_epsilon(10 * log10(level), 0, 1.5);
        qv_samples_add(got->channel[1], got->channel[0], 0.5, got->frames);
        g_assert_cmpfloat(qv_samples_energy(got->channel[1], got->frames), <,
                          1e-10 * qv_samples_energy(got->channel[0], got->frames));
    }
}

/* A faint hum keeps the stretch before the click from being mere silence. */
static void test_attacks_stay_single_and_sharp(void)
{
    static const Change CHANGES[] = {{1, -5}, {1, 5}, {0.25, 0}, {0.5, 0}, {2, 0}, {4, 0}};
    for (size_t i = 0; i < G_N_ELEMENTS(CHANGES); i++) {
        g_autoptr(QvBuffer) click = test_silence(1, 2);
        const double input_s = g_test_rand_double_range(0.8, 1.2),
                     at_s = input_s / CHANGES[i].speed;
        test_add_tone(click, 300, 1e-6, 0, 2, 0.1);
        click->channel[0][test_frames(input_s)] = 1;
        g_autoptr(QvBuffer) got = changed(click, CHANGES[i]);
        const double whole = test_energy(got), near_s = 0.001 / fmin(CHANGES[i].speed, 1);
        g_assert_cmpfloat(whole, >, 0.4);
        g_assert_cmpfloat(test_energy_between(got, at_s - 0.15, at_s - 0.01) / whole, <, 1e-6);
        g_assert_cmpfloat(test_energy_between(got, at_s + 0.01, at_s + 0.15) / whole, <, 1e-3);
        g_assert_cmpfloat(test_energy_between(got, at_s - near_s, at_s + near_s) / whole, >, 0.99);
    }
}

static void test_held_tone_runs_through_attacks(void)
{
    g_autoptr(QvBuffer) sound = test_silence(1, 2);
    const double hz = g_test_rand_double_range(200, 400);
    test_add_tone(sound, hz, 0.1, 0, 2, 0.05);
    for (int click = 1; click < 8; click++)
        sound->channel[0][test_frames(click * 0.25)] += 0.5;
    g_autoptr(QvBuffer) got = changed(sound, (Change){0.5, 0});
    const QvBuffer middle = test_span(got, 0.3, 3.7);
    g_assert_cmpfloat_with_epsilon(test_amplitude(&middle, 0, hz), 0.1, 0.001);
}

/* A sine in the middle of a band moves exactly, but for the rounding of the shift to DFT bins. */
static void test_plain(void)
{
    const double hz = qv_settings_default().fmin_hz * exp2(200 / 48.0);
    g_autoptr(QvBuffer) tone = test_silence(1, 14);
    test_add_tone(tone, hz, 0.3, 0, 14, 0.5);
    g_autoptr(QvMix) mix = test_mix();
    mix->semitones = 5;
    mix->method = QV_METHOD_PLAIN;
    g_autoptr(QvBuffer) got = test_render(tone, mix, QV_RESULT);
    const QvBuffer middle = test_span(got, 7, 12);
    const double wanted = hz * exp2(5 / 12.0),
                 found = test_pitch(&middle, wanted - 0.5, wanted + 0.5);
    g_assert_cmpfloat_with_epsilon(found, wanted, 0.05);
    g_assert_cmpfloat_with_epsilon(test_amplitude(&middle, 0, found), 0.3, 0.003);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/transpose/chord", test_chord);
    g_test_add_func("/transpose/harmonics-of-a-low-note", test_harmonics_of_a_low_note);
    g_test_add_func("/transpose/past-nyquist", test_past_nyquist);
    g_test_add_func("/transpose/channels-keep-their-phase", test_channels_keep_their_phase);
    g_test_add_func("/transpose/attacks-stay-single-and-sharp", test_attacks_stay_single_and_sharp);
    g_test_add_func("/transpose/held-tone-runs-through-attacks",
                    test_held_tone_runs_through_attacks);
    g_test_add_func("/transpose/plain", test_plain);
    return g_test_run();
}
