#include "support/support.h"

static QvBuffer *transpose(const QvBuffer *samples, double semitones, QvMethod method)
{
    g_autoptr(QvMix) mix = test_mix();
    mix->semitones = semitones;
    mix->method = method;
    return test_render(samples, mix, QV_RESULT);
}

/* Amplitudes are measured over several blocks, so a slip of phase at a seam would lower them. */
static void test_chord(void)
{
    static const double INTERVALS[] = {5, -7, 0.37, 24, -24},
                        CHORD[] = {261.63, 329.63, 392, 1046.5};
    const double detune = g_test_rand_double_range(0.9, 1.1);
    g_autoptr(QvBuffer) chord = test_silence(1, 9);
    for (size_t p = 0; p < G_N_ELEMENTS(CHORD); p++)
        test_add_tone(chord, CHORD[p] * detune, 0.1, 0.2, 8.8, 0.05);
    for (size_t i = 0; i < G_N_ELEMENTS(INTERVALS); i++) {
        g_autoptr(QvBuffer) got = transpose(chord, INTERVALS[i], QV_METHOD_COHERENT);
        const QvBuffer middle = test_span(got, 1.5, 7.5);
        for (size_t p = 0; p < G_N_ELEMENTS(CHORD); p++)
            g_assert_cmpfloat_with_epsilon(
                test_amplitude(&middle, 0, CHORD[p] * detune * exp2(INTERVALS[i] / 12)), 0.1, 1e-4);
    }
}

static void test_past_nyquist(void)
{
    g_autoptr(QvBuffer) high = test_silence(1, 1);
    test_add_tone(high, 15000, 0.5, 0, 1, 0.2);
    g_autoptr(QvBuffer) got = transpose(high, 12, QV_METHOD_COHERENT);
    g_assert_cmpfloat(test_energy(got), <, 1e-8 * test_energy(high));
}

static void test_channels_keep_their_phase(void)
{
    g_autoptr(QvBuffer) noise = test_noise(2, test_frames(1));
    for (int64_t i = 0; i < noise->frames; i++)
        noise->channel[1][i] = -0.5 * noise->channel[0][i];
    g_autoptr(QvBuffer) got = transpose(noise, -3, QV_METHOD_COHERENT);
    qv_samples_add(got->channel[1], got->channel[0], 0.5, got->frames);
    g_assert_cmpfloat(qv_samples_energy(got->channel[1], got->frames), <,
                      1e-10 * qv_samples_energy(got->channel[0], got->frames));
}

static double energy_between(const QvBuffer *buffer, double start_s, double end_s)
{
    const QvBuffer part = test_span(buffer, start_s, end_s);
    return test_energy(&part);
}

/* A faint hum keeps the stretch before the click from being mere silence. */
static void test_attacks_stay_sharp(void)
{
    for (int semitones = -5; semitones <= 5; semitones += 10) {
        const double at_s = g_test_rand_double_range(1, 2);
        g_autoptr(QvBuffer) click = test_silence(1, 3);
        test_add_tone(click, 300, 1e-6, 0, 3, 0.1);
        click->channel[0][test_frames(at_s)] = 1;
        g_autoptr(QvBuffer) got = transpose(click, semitones, QV_METHOD_COHERENT);
        const double whole = test_energy(got);
        g_assert_cmpfloat(whole, >, 0.4);
        g_assert_cmpfloat(energy_between(got, at_s - 0.15, at_s - 0.01) / whole, <, 1e-6);
        g_assert_cmpfloat(energy_between(got, at_s - 0.001, at_s + 0.001) / whole, >, 0.85);
    }
}

/* A sine in the middle of a band moves exactly, but for the rounding of the shift to DFT bins. */
static void test_plain(void)
{
    const double hz = qv_settings_default().fmin_hz * exp2(200 / 48.0);
    g_autoptr(QvBuffer) tone = test_silence(1, 14);
    test_add_tone(tone, hz, 0.3, 0, 14, 0.5);
    g_autoptr(QvBuffer) got = transpose(tone, 5, QV_METHOD_PLAIN);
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
    g_test_add_func("/transpose/past-nyquist", test_past_nyquist);
    g_test_add_func("/transpose/channels-keep-their-phase", test_channels_keep_their_phase);
    g_test_add_func("/transpose/attacks-stay-sharp", test_attacks_stay_sharp);
    g_test_add_func("/transpose/plain", test_plain);
    return g_test_run();
}
