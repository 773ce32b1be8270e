#include "base/parallel.h"
#include "document/layer-notes.h"
#include "support/support.h"

/* What is left of rounding, in dB. */
#define ROUNDING_DB (QV_HAVE_FFTW ? -280 : -120)

static QvMix *mix_with(const char *options)
{
    const QvSettings settings = test_settings(options);
    return qv_mix_new(&settings);
}

static void test_every_transform_masks(void)
{
    static const char *const OPTIONS[] = {"",
                                          "gamma=6 tight=1",
                                          "bins=12,24 lattice=uniform",
                                          "fmax=1500",
                                          "scale=mel",
                                          "scale=bark bands=60",
                                          "scale=erb window=blackman-harris",
                                          "scale=linear bands=400",
                                          "transform=stft",
                                          "transform=stft tight=1 hop=1000",
                                          "transform=adaptive scales=5",
                                          "transform=classical"};
    g_autoptr(QvBuffer) low = test_silence(1, 4);
    g_autoptr(QvBuffer) both = test_silence(1, 4);
    test_add_tone(low, 440, 0.3, 0, 4, 1);
    test_add_tone(both, 440, 0.3, 0, 4, 1);
    test_add_tone(both, 3000, 0.3, 0, 4, 1);
    for (size_t i = 0; i < G_N_ELEMENTS(OPTIONS); i++) {
        g_test_message("%s", OPTIONS[i]);
        g_autoptr(QvMix) mix = mix_with(OPTIONS[i]);
        const int id = test_add_box(mix, (QvRect){0, QV_ENDLESS, 100, 1000})->id;
        g_autoptr(QvBuffer) got = test_render(both, mix, QV_LAYER(id));
        g_assert_cmpfloat(test_error_db(got, low), <, -60);
    }
}

/* The tones lie on the borders between tiers, and last for several blocks of each. */
static void test_no_seams(void)
{
    g_autoptr(QvBuffer) wanted = test_silence(1, 60);
    test_add_tone(wanted, 62, 0.2, 0, 60, 3);
    test_add_tone(wanted, TEST_RATE / 256.0 - 2, 0.2, 0, 60, 3);
    test_add_tone(wanted, TEST_RATE / 32.0 - 15, 0.2, 0, 60, 3);
    g_autoptr(QvBuffer) all = test_silence(1, 60);
    qv_buffer_copy_at(all, 0, wanted, 0);
    test_add_tone(all, 5000, 0.2, 0, 60, 3);
    g_autoptr(QvMix) mix = test_mix();
    g_autoptr(QvBuffer) got =
        test_render(all, mix, QV_LAYER(test_add_box(mix, (QvRect){0, QV_ENDLESS, 50, 2500})->id));
    for (int tenth = 50; tenth < 550; tenth++) {
        const QvBuffer a = test_span(got, tenth / 10.0, tenth / 10.0 + 0.1),
                       b = test_span(wanted, tenth / 10.0, tenth / 10.0 + 0.1);
        g_assert_cmpfloat(test_error_db(&a, &b), <, -100);
    }
}

/* A tone on the mask's edge is where blocks disagree most. The filter 1 − 2·cos(ω)·z⁻¹ + z⁻² takes
 * the tone out and leaves any step in. */
static void test_seams_do_not_click(void)
{
    g_autoptr(QvBuffer) tone = test_silence(1, 12);
    test_add_tone(tone, 1300, 0.5, 0, 12, 1);
    g_autoptr(QvMix) mix = test_mix();
    g_autoptr(QvBuffer) got = test_render(
        tone, mix, QV_LAYER(test_add_box(mix, (QvRect){0, QV_ENDLESS, 1300, 9000})->id));
    const double *x = got->channel[0], twice_cosine = 2 * cos(2 * G_PI * 1300 / TEST_RATE);
    for (int64_t i = test_frames(2); i < test_frames(10); i++)
        g_assert_cmpfloat(fabs(x[i] - twice_cosine * x[i - 1] + x[i - 2]), <, 2e-6);
}

static void test_parts_sum(void)
{
    g_autoptr(QvBuffer) noise = test_noise(2, test_frames(3));
    g_autoptr(QvMix) mix = mix_with("gamma=6");
    test_add_box(mix, (QvRect){0.5, 2, 200, 900});
    test_add_box(mix, (QvRect){0.5, 2, 200, 900})->channels = 1;
    qv_layer_add_shape(test_add_box(mix, (QvRect){0.5, 2, 60, 5000}),
                       &(QvShapeSpec){.kind = QV_SHAPE_INVERT, .strength = 1});
    g_autoptr(QvBuffer) sum = test_silence(2, 3);
    for (int id = 0; id <= 3; id++) {
        g_autoptr(QvBuffer) part = test_render(noise, mix, QV_LAYER(id));
        g_assert_cmpfloat(test_energy(part), >, 1);
        qv_buffer_add_at(sum, 0, part, 0);
    }
    g_assert_cmpfloat(test_error_db(sum, noise), <, ROUNDING_DB);
    g_autoptr(QvBuffer) untreated = test_render(noise, mix, QV_RESULT);
    g_assert_true(test_identical(untreated, noise));
}

/* A box's faintest edge is lost in rounding next to a gain of 1, but not next to 0. */
static void test_two_boxes_sum(void)
{
    g_autoptr(QvBuffer) noise = test_noise(1, test_frames(14));
    g_autoptr(QvMix) mix = test_mix();
    const QvShapeSpec second = qv_shape_spec_box((QvRect){12, 13, 60, 5000}, 20);
    qv_layer_add_shape(test_add_box(mix, (QvRect){3, 9, 200, 900}), &second);
    g_autoptr(QvBuffer) sum = test_render(noise, mix, QV_LAYER(1));
    g_autoptr(QvBuffer) rest = test_render(noise, mix, QV_LAYER(QV_REST_ID));
    qv_buffer_add_at(sum, 0, rest, 0);
    g_assert_cmpfloat(test_error_db(sum, noise), <, ROUNDING_DB);
}

static void test_stays_local(void)
{
    g_autoptr(QvBuffer) noise = test_noise(2, test_frames(8));
    g_autoptr(QvMix) mix = test_mix();
    QvLayer *layer = test_add_box(mix, (QvRect){4, 4.5, 400, 3000});
    layer->channels = 2;
    layer->gain_db = -12;
    for (int semitones = 0; semitones <= 3; semitones += 3) {
        layer->semitones = semitones;
        g_autoptr(QvBuffer) got = test_render(noise, mix, QV_RESULT);
        const QvBuffer early = test_span(got, 0, 3), late = test_span(got, 5.5, 8);
        const QvBuffer source_early = test_span(noise, 0, 3),
                       source_late = test_span(noise, 5.5, 8);
        g_assert_true(test_identical(&early, &source_early) && test_identical(&late, &source_late));
        g_assert_true(test_identical(&(QvBuffer){1, got->frames, {got->channel[0]}},
                                     &(QvBuffer){1, got->frames, {noise->channel[0]}}));
        g_assert_cmpfloat(test_error_db(got, noise), >, -30);
    }
}

static void assert_heard(const QvBuffer *source, const QvMix *mix, double low, double middle,
                         double high)
{
    g_autoptr(QvBuffer) got = test_render(source, mix, QV_RESULT);
    const QvBuffer steady = test_span(got, 0.8, 1.2);
    g_assert_cmpfloat_with_epsilon(test_amplitude(&steady, 0, 500), low, 1e-4);
    g_assert_cmpfloat_with_epsilon(test_amplitude(&steady, 0, 1000), middle, 1e-4);
    g_assert_cmpfloat_with_epsilon(test_amplitude(&steady, 0, 4000), high, 1e-4);
}

static void test_stack(void)
{
    g_autoptr(QvBuffer) source = test_silence(1, 2);
    test_add_tone(source, 500, 0.1, 0, 2, 0.2);
    test_add_tone(source, 1000, 0.1, 0, 2, 0.2);
    test_add_tone(source, 4000, 0.1, 0, 2, 0.2);
    g_autoptr(QvMix) mix = mix_with("gamma=6");
    test_add_box(mix, (QvRect){0, 2, 300, 1500})->gain_db = 20 * log10(2);
    test_add_box(mix, (QvRect){0, 2, 800, 1500})->mute = true;
    assert_heard(source, mix, 0.2, 0, 0.1);
    qv_mix_move(mix, 0, 1);
    assert_heard(source, mix, 0.2, 0.2, 0.1);
    mix->layers[0].solo = true;
    assert_heard(source, mix, 0.2, 0.2, 0);
    mix->layers[0].solo = false;
    qv_mix_merge_down(mix, 0);
    assert_heard(source, mix, 0, 0, 0.1);
    mix->layers[0].mute = false;
    mix->layers[0].semitones = -12;
    mix->semitones = 12;
    assert_heard(source, mix, 0.1, 0.1, 0);
}

static QvBuffer *render_in_pieces(QvSignal *source, const QvMix *mix, int threads, int most)
{
    qv_parallel_set_threads(threads);
    g_autoptr(QvSignal) sound = qv_render_mix(source, mix, QV_RESULT, NULL);
    QvBuffer *out = qv_buffer_new(source->channels, source->frames);
    for (int64_t at = 0, size = 0; at < out->frames; at += size) {
        size = g_test_rand_int_range(most / 2, most);
        const QvBuffer piece = qv_buffer_slice(out, at, MIN(size, out->frames - at));
        qv_signal_read(sound, at, &piece);
    }
    qv_parallel_set_threads(0);
    return out;
}

/* The transposed layer has a gap long enough for its voice to be closed and opened again. */
static void test_same_for_any_threads(void)
{
    g_autoptr(QvBuffer) noise = test_noise(1, test_frames(20));
    g_autoptr(QvSignal) source = test_signal(noise);
    g_autoptr(QvMix) mix = mix_with("gamma=20");
    const QvShapeSpec later = qv_shape_spec_box((QvRect){16, 19, 100, 3000}, 20);
    test_add_box(mix, (QvRect){1, 6, 40, 9000})->gain_db = -6;
    qv_layer_add_shape(test_add_box(mix, (QvRect){0.5, 2, 100, 3000}), &later);
    mix->layers[0].semitones = 2.5;
    g_autoptr(QvBuffer) alone = render_in_pieces(source, mix, 1, 1 << 22);
    g_autoptr(QvBuffer) together = render_in_pieces(source, mix, 5, 30000);
    g_assert_true(test_identical(alone, together));
}

static uint64_t hash_of(QvSignal *source, const QvMix *mix, double start_s, double end_s)
{
    g_autoptr(QvRecipe) recipe = qv_recipe_new(source, mix, QV_RESULT, NULL);
    return qv_recipe_hash(recipe, start_s, end_s);
}

static void test_hash_follows_the_sound(void)
{
    g_autoptr(QvBuffer) silence = test_silence(1, 0.1);
    g_autoptr(QvSignal) source = test_signal(silence);
    g_autoptr(QvMix) mix = mix_with("gamma=6");
    const uint64_t plain = hash_of(source, mix, 9, 12);
    QvLayer *layer = test_add_box(mix, (QvRect){10, 11, 100, 200});
    g_assert_cmpuint(hash_of(source, mix, 9, 12), ==, plain);
    layer->semitones = 1;
    const uint64_t moved = hash_of(source, mix, 9, 12);
    g_assert_cmpuint(moved, !=, plain);
    g_assert_cmpuint(hash_of(source, mix, 30, 40), ==, plain);
    layer->semitones = 2;
    g_assert_cmpuint(hash_of(source, mix, 9, 12), !=, moved);
}

static void test_any_rate(void)
{
    static const int RATES[] = {8000, 22050, 96000, 384000};
    for (size_t i = 0; i < G_N_ELEMENTS(RATES); i++) {
        const double scale = (double)TEST_RATE / RATES[i];
        QvBuffer *samples = qv_buffer_new_silent(1, 2 * (int64_t)RATES[i]);
        test_add_tone(samples, 1000 * scale, 0.3, 0, 2 / scale, 0.3 / scale);
        g_autoptr(QvSignal) source = qv_signal_new_memory(samples, RATES[i]);
        g_autoptr(QvMix) mix = test_mix();
        test_add_box(mix, (QvRect){0, 2, 800, 1200})->semitones = 12;
        g_autoptr(QvSignal) sound = qv_render_mix(source, mix, QV_RESULT, NULL);
        g_autoptr(QvBuffer) got = test_read_all(sound);
        const QvBuffer middle = qv_buffer_slice(got, got->frames / 3, got->frames / 3);
        g_assert_cmpfloat_with_epsilon(test_amplitude(&middle, 0, 2000 * scale), 0.3, 0.003);
        g_assert_cmpfloat(test_amplitude(&middle, 0, 1000 * scale), <, 1e-4);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/render/every-transform-masks", test_every_transform_masks);
    g_test_add_func("/render/no-seams", test_no_seams);
    g_test_add_func("/render/seams-do-not-click", test_seams_do_not_click);
    g_test_add_func("/render/parts-sum", test_parts_sum);
    g_test_add_func("/render/two-boxes-sum", test_two_boxes_sum);
    g_test_add_func("/render/stays-local", test_stays_local);
    g_test_add_func("/render/stack", test_stack);
    g_test_add_func("/render/same-for-any-threads", test_same_for_any_threads);
    g_test_add_func("/render/hash-follows-the-sound", test_hash_follows_the_sound);
    g_test_add_func("/render/any-rate", test_any_rate);
    return g_test_run();
}
