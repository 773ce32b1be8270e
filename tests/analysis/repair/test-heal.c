#include "analysis/repair/heal.h"
#include "io/export.h"
#include "support/support.h"

static const double PARTIALS_HZ[] = {196, 392.3, 588.9, 1318, 1568, 3520};

/* Two seconds of a chord over a little hiss. */
static QvBuffer *new_chord(int channels)
{
    g_autoptr(QvBuffer) white = test_noise(channels, test_frames(2));
    QvBuffer *chord = test_silence(channels, 2);
    for (int c = 0; c < channels; c++)
        qv_samples_add(chord->channel[c], white->channel[c], 0.001, chord->frames);
    for (size_t i = 0; i < G_N_ELEMENTS(PARTIALS_HZ); i++)
        test_add_tone(chord, PARTIALS_HZ[i], 0.05, 0, 2, 0);
    return chord;
}

static QvBuffer *new_copy(const QvBuffer *samples)
{
    QvBuffer *copy = qv_buffer_new(samples->channels, samples->frames);
    qv_buffer_copy_at(copy, 0, samples, 0);
    return copy;
}

static QvMask *new_box(const QvMask *mask, QvRect rect)
{
    const QvShapeSpec spec = qv_shape_spec_box(rect, 2);
    return qv_mask_new_with(mask, &spec);
}

static QvBuffer *heal(const QvBuffer *samples, QvMask *mask, uint64_t channels)
{
    g_autoptr(QvSignal) signal = test_signal(samples);
    g_autoptr(QvSignal) healed = qv_healed_new(signal, mask, channels);
    return test_read_all(healed);
}

static double error_db(const QvBuffer *got, const QvBuffer *want, double start_s, double end_s)
{
    const QvBuffer a = test_span(got, start_s, end_s), b = test_span(want, start_s, end_s);
    return test_error_db(&a, &b);
}

static void assert_same_outside(const QvBuffer *got, const QvBuffer *before, QvRect rect)
{
    if (rect.start_s > 0.02)
        g_assert_cmpfloat(error_db(got, before, 0, rect.start_s - 0.011), ==, -400);
    if (rect.end_s < 1.98)
        g_assert_cmpfloat(error_db(got, before, rect.end_s + 0.011, 2), ==, -400);
}

static void test_dropouts(void)
{
    const double starts_s[] = {g_test_rand_double_range(0.5, 1.5), 0, 1.98};
    g_autoptr(QvBuffer) chord = new_chord(1);
    for (size_t i = 0; i < G_N_ELEMENTS(starts_s); i++) {
        const QvRect rect = {starts_s[i], starts_s[i] + 0.02, 0, QV_ENDLESS};
        g_autoptr(QvBuffer) damaged = new_copy(chord);
        const QvBuffer gap = test_span(damaged, rect.start_s, rect.end_s);
        qv_buffer_silence(&gap);
        g_autoptr(QvMask) mask = new_box(NULL, rect);
        g_autoptr(QvBuffer) got = heal(damaged, mask, QV_ALL_CHANNELS);
        g_assert_cmpfloat(error_db(got, chord, rect.start_s, rect.end_s), <, -30);
        assert_same_outside(got, damaged, rect);
    }
}

/* Each box is far shorter than its feather. */
static void test_clicks_in_one_channel(void)
{
    g_autoptr(QvBuffer) chord = new_chord(2), damaged = new_copy(chord);
    for (int c = 0; c < 2; c++)
        damaged->channel[c][test_frames(1)] = damaged->channel[c][test_frames(1.05)] = 0.9;
    g_autoptr(QvMask) first = new_box(NULL, (QvRect){0.999, 1.001, 0, QV_ENDLESS});
    g_autoptr(QvMask) both = new_box(first, (QvRect){1.049, 1.051, 0, QV_ENDLESS});
    g_autoptr(QvBuffer) got = heal(damaged, both, 1);
    g_assert_true(test_identical(&(QvBuffer){1, got->frames, {got->channel[1]}},
                                 &(QvBuffer){1, got->frames, {damaged->channel[1]}}));
    const QvBuffer left = {1, got->frames, {got->channel[0]}};
    const QvBuffer clean = {1, got->frames, {chord->channel[0]}};
    g_assert_cmpfloat(error_db(&left, &clean, 0.99, 1.06), <, -40);
}

static void test_a_painted_squeak(void)
{
    g_autoptr(QvBuffer) chord = new_chord(1), damaged = new_copy(chord);
    test_add_tone(damaged, 1450, 0.4, 0.9, 1.1, 0.03);
    const QvPoint points[] = {{0.9, 1450}, {1.1, 1450}};
    g_autoptr(QvMask) mask = qv_mask_new_with(NULL, &(QvShapeSpec){.kind = QV_SHAPE_STROKE,
                                                                   .strength = 1,
                                                                   .size_s = 0.04,
                                                                   .size_octaves = 0.3,
                                                                   .softness = 0.5,
                                                                   .points = points,
                                                                   .point_count = 2});
    g_autoptr(QvBuffer) got = heal(damaged, mask, QV_ALL_CHANNELS);
    g_assert_cmpfloat(error_db(damaged, chord, 0.9, 1.1), >, 5);
    g_assert_cmpfloat(error_db(got, chord, 0.9, 1.1), <, -20);
    assert_same_outside(got, damaged, (QvRect){0.86, 1.14, 0, 0});
}

static void test_a_long_hole(void)
{
    const QvRect rect = {0.8, 1.1, 0, QV_ENDLESS};
    g_autoptr(QvBuffer) damaged = new_chord(1);
    const QvBuffer gap = test_span(damaged, rect.start_s, rect.end_s);
    qv_buffer_silence(&gap);
    g_autoptr(QvMask) mask = new_box(NULL, rect);
    g_autoptr(QvBuffer) got = heal(damaged, mask, QV_ALL_CHANNELS);
    const QvBuffer filled = test_span(got, rect.start_s, rect.end_s);
    for (size_t i = 0; i < G_N_ELEMENTS(PARTIALS_HZ); i++)
        g_assert_cmpfloat_with_epsilon(test_amplitude(&filled, 0, PARTIALS_HZ[i]), 0.05, 0.01);
}

static void test_the_background_goes_on(void)
{
    const QvRect rect = {0.8, 1.1, 0, QV_ENDLESS};
    g_autoptr(QvBuffer) hiss = test_noise(1, test_frames(2)), damaged = new_copy(hiss);
    const QvBuffer cough = test_span(damaged, 0.82, 1.08), was = test_span(hiss, 0.82, 1.08);
    qv_samples_add(cough.channel[0], hiss->channel[0], 10, cough.frames);
    g_autoptr(QvMask) mask = new_box(NULL, rect);
    g_autoptr(QvBuffer) got = heal(damaged, mask, QV_ALL_CHANNELS);
    const QvBuffer filled = test_span(got, 0.82, 1.08);
    g_assert_cmpfloat_with_epsilon(10 * log10(test_energy(&filled) / test_energy(&was)), 0, 3);
}

static void test_too_long(void)
{
    g_autoptr(QvBuffer) noise = test_noise(1, test_frames(4));
    g_autoptr(QvSignal) signal = test_signal(noise);
    QvShapeSpec spec = qv_shape_spec_box((QvRect){0.5, 3.5, 100, 200}, 4);
    g_autoptr(QvMask) mask = qv_mask_new_with(NULL, &spec);
    GError *error = NULL;
    g_assert_false(qv_heal_check(mask, signal, &error));
    assert_error_says(&error, "at most 2 s");
    g_autoptr(QvBuffer) got = heal(noise, mask, QV_ALL_CHANNELS);
    g_assert_true(test_identical(got, noise));

    spec.rect = (QvRect){1.5, 2.5, 0, QV_ENDLESS};
    spec.subtract = true;
    g_autoptr(QvMask) parted = qv_mask_new_with(mask, &spec);
    g_assert_true(qv_heal_check(parted, signal, NULL));
}

static void test_as_a_layer(void)
{
    g_autoptr(QvBuffer) chord = new_chord(1), damaged = test_silence(1, 20);
    qv_buffer_copy_at(damaged, 0, chord, 0);
    damaged->channel[0][test_frames(1)] = 0.9;
    g_autoptr(QvSignal) signal = test_signal(damaged);
    const QvSettings settings = test_settings("transform=stft");
    g_autoptr(QvMix) mix = qv_mix_new(&settings);
    QvLayer *layer = test_add_box(mix, (QvRect){0.999, 1.001, 0, QV_ENDLESS});
    g_autoptr(QvRecipe) plain = qv_recipe_new(signal, mix, QV_RESULT, NULL);
    layer->heal = true;
    g_autoptr(QvRecipe) healed = qv_recipe_new(signal, mix, QV_RESULT, NULL);
    g_assert_cmpuint(qv_recipe_hash(plain, 0, 2), !=, qv_recipe_hash(healed, 0, 2));
    g_assert_cmpuint(qv_recipe_hash(plain, 15, 20), ==, qv_recipe_hash(healed, 15, 20));
    g_autoptr(QvBuffer) got = test_render(damaged, mix, QV_RESULT);
    g_autoptr(QvBuffer) original = test_render(damaged, mix, QV_ORIGINAL);
    g_assert_cmpfloat(error_db(got, chord, 0.99, 1.01), <, -35);
    g_assert_true(test_identical(original, damaged));
}

static void test_command(void)
{
    g_autoptr(QvBuffer) chord = new_chord(1), damaged = new_copy(chord);
    damaged->channel[0][test_frames(1)] = 0.9;
    test_write_audio("in.wav", damaged, QV_ENCODING_FLOAT);
    test_cli("heal in.wav --box 0.999:1.001:0:24000 -o out.wav");
    g_autoptr(QvBuffer) got = test_read_audio(test_path("out.wav"));
    g_assert_cmpfloat(error_db(got, chord, 0.99, 1.01), <, -35);
    assert_contains(test_try_cli("heal in.wav -o x.wav").err, "--box");
    g_autoptr(QvBuffer) silence = test_silence(1, 3);
    test_write_audio("long.wav", silence, QV_ENCODING_FLOAT);
    assert_contains(test_try_cli("heal long.wav --box 0:3:0:900 -o x.wav").err, "at most 2 s");
    test_cli("heal long.wav --box 1:1.01:0:900 --box 2:2.2:0:900 -o quiet.wav");
    g_autoptr(QvBuffer) quiet = test_read_audio(test_path("quiet.wav"));
    g_assert_true(qv_buffer_is_silent(quiet));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/heal/dropouts", test_dropouts);
    g_test_add_func("/heal/clicks-in-one-channel", test_clicks_in_one_channel);
    g_test_add_func("/heal/a-painted-squeak", test_a_painted_squeak);
    g_test_add_func("/heal/a-long-hole", test_a_long_hole);
    g_test_add_func("/heal/the-background-goes-on", test_the_background_goes_on);
    g_test_add_func("/heal/too-long", test_too_long);
    g_test_add_func("/heal/as-a-layer", test_as_a_layer);
    g_test_add_func("/heal/command", test_command);
    return g_test_run();
}
