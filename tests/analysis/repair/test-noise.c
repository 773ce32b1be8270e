#include "analysis/repair/drums.h"
#include "analysis/repair/noise.h"
#include "base/parallel.h"
#include "io/export.h"
#include "mask/sample.h"
#include "project/mask-json.h"
#include "support/support.h"

#define SAMPLE ((QvNoiseSample){0, 1})

/* Four seconds of hiss and hum. */
static QvBuffer *new_noise(int channels)
{
    g_autoptr(QvBuffer) white = test_noise(channels, test_frames(4));
    QvBuffer *noise = test_silence(channels, 4);
    for (int c = 0; c < channels; c++)
        qv_samples_add(noise->channel[c], white->channel[c], 0.02, noise->frames);
    for (int harmonic = 1; harmonic <= 4; harmonic++)
        test_add_tone(noise, 60 * harmonic, 0.02, 0, 4, 0);
    return noise;
}

static QvBuffer *new_noisy(int channels)
{
    QvBuffer *noisy = new_noise(channels);
    test_add_tone(noisy, 1000, 0.2, 2, 3.2, 0.02);
    return noisy;
}

static QvBuffer *denoise(const QvBuffer *samples, QvNoiseSample sample, QvMask *within,
                         QvSettings settings)
{
    g_autoptr(QvSignal) signal = test_signal(samples);
    g_autoptr(QvWorked) noise = qv_noise_new(sample);
    g_autoptr(QvMask) mask = qv_plane_mask(noise, within);
    g_autoptr(QvMix) mix = qv_mix_new(&settings);
    qv_mix_add(mix, NULL, mask)->gain_db = -20;
    g_autoptr(QvSignal) result = qv_render_mix(signal, mix, QV_RESULT, NULL);
    return test_read_all(result);
}

static void assert_denoised(const QvBuffer *got, const QvBuffer *noisy)
{
    const QvBuffer alone = test_span(got, 1.1, 1.6), before = test_span(noisy, 1.1, 1.6);
    g_autoptr(QvBuffer) lowered = qv_buffer_new_silent(got->channels, alone.frames);
    for (int c = 0; c < got->channels; c++)
        qv_samples_add(lowered->channel[c], before.channel[c], 0.1, alone.frames);
    /* The same noise, only lower, has no warble. */
    g_assert_cmpfloat(test_error_db(&alone, lowered), <, -9);
    const QvBuffer note = test_span(got, 2.3, 2.8);
    g_assert_cmpfloat_with_epsilon(test_amplitude(&note, 0, 1000), 0.2, 0.01);
    g_assert_cmpfloat(test_amplitude(&note, 0, 120), <, 0.003);
}

static void test_hiss_and_hum(void)
{
    g_autoptr(QvBuffer) noisy = new_noisy(2);
    const QvSettings settings[] = {qv_noise_settings(TEST_RATE), test_settings("gamma=6")};
    for (size_t i = 0; i < G_N_ELEMENTS(settings); i++) {
        g_autoptr(QvBuffer) got = denoise(noisy, SAMPLE, NULL, settings[i]);
        assert_denoised(got, noisy);
    }
}

/* A low band hears a note well before it starts, where the plane has only noise. */
static void test_attack_on_long_atoms(void)
{
    g_autoptr(QvBuffer) noisy = new_noise(1), clean = test_silence(1, 4);
    test_add_tone(noisy, 150, 0.3, 2, 2.5, 0.005);
    test_add_tone(clean, 150, 0.3, 2, 2.5, 0.005);
    g_autoptr(QvBuffer) got = denoise(noisy, SAMPLE, NULL, qv_settings_default());
    const QvBuffer note = test_span(got, 1.8, 2.7), truth = test_span(clean, 1.8, 2.7);
    g_assert_cmpfloat(test_error_db(&note, &truth), <, -22);
}

/* Real noise is not quite steady. Here it is 2 dB louder than in the sample. */
static void test_swelling_hiss(void)
{
    g_autoptr(QvBuffer) hiss = test_noise(1, test_frames(4)), lowered = test_silence(1, 4);
    for (int64_t i = 0; i < hiss->frames; i++) {
        hiss->channel[0][i] *= i < test_frames(1.2) ? 0.02 : 0.025;
        lowered->channel[0][i] = 0.1 * hiss->channel[0][i];
    }
    g_autoptr(QvBuffer) got = denoise(hiss, SAMPLE, NULL, qv_noise_settings(TEST_RATE));
    const QvBuffer later = test_span(got, 1.5, 3.5), truth = test_span(lowered, 1.5, 3.5);
    g_assert_cmpfloat(test_error_db(&later, &truth), <, 0);
}

static void test_quietest_parts(void)
{
    g_autoptr(QvBuffer) noisy = new_noisy(1);
    const QvBuffer silence = test_span(noisy, 0, 0.6);
    qv_buffer_silence(&silence);
    g_autoptr(QvBuffer) got =
        denoise(noisy, (QvNoiseSample){0}, NULL, qv_noise_settings(TEST_RATE));
    assert_denoised(got, noisy);
}

static void test_within_a_selection(void)
{
    g_autoptr(QvBuffer) noisy = new_noisy(1);
    const QvShapeSpec box = qv_shape_spec_box((QvRect){0.9, 3, 0, QV_ENDLESS}, 4);
    g_autoptr(QvMask) selection = qv_mask_new_with(NULL, &box);
    g_autoptr(QvBuffer) got = denoise(noisy, SAMPLE, selection, qv_noise_settings(TEST_RATE));
    assert_denoised(got, noisy);
    const QvBuffer outside = test_span(got, 3.3, 4), before = test_span(noisy, 3.3, 4);
    g_assert_true(test_identical(&outside, &before));
}

static void test_threads_and_silence(void)
{
    g_autoptr(QvBuffer) noisy = new_noisy(1), silence = test_silence(1, 0.05);
    const QvSettings settings = qv_noise_settings(TEST_RATE);
    qv_parallel_set_threads(1);
    g_autoptr(QvBuffer) alone = denoise(noisy, SAMPLE, NULL, settings);
    qv_parallel_set_threads(4);
    g_autoptr(QvBuffer) shared = denoise(noisy, SAMPLE, NULL, settings);
    g_assert_true(test_identical(alone, shared));
    g_autoptr(QvBuffer) got = denoise(silence, (QvNoiseSample){0}, NULL, settings);
    g_assert_true(qv_buffer_is_silent(got));
}

static void test_only_what_is_asked_for_is_worked_out(void)
{
    g_autoptr(QvBuffer) noise = new_noise(1);
    g_autoptr(QvSignal) hour = qv_signal_new_excerpt(noise, 0, test_frames(3600), TEST_RATE);
    g_autoptr(QvWorked) worked = qv_noise_new(SAMPLE);
    g_autoptr(QvMask) mask = qv_plane_mask(worked, NULL);
    g_assert_false(qv_mask_varies(mask, 0, 1));
    qv_planes_bind(mask, hour);
    g_assert_false(qv_mask_is_ready(mask, 1, 2));
    g_assert_cmpfloat(qv_mask_near(mask, (QvPoint){1.5, 3000}, 0.01, 0.01), ==, 0);
    qv_mask_prepare(mask, 1, 2);
    g_assert_true(qv_mask_is_ready(mask, 1, 2));
    g_assert_cmpfloat(qv_mask_near(mask, (QvPoint){1.5, 3000}, 0.01, 0.01), >, 0.95);
    g_assert_false(qv_mask_is_ready(mask, 20, 21));
}

static void test_only_the_selection_is_worked_out(void)
{
    g_autoptr(QvBuffer) noise = new_noise(1);
    g_autoptr(QvSignal) minute = qv_signal_new_excerpt(noise, 0, test_frames(60), TEST_RATE);
    const QvShapeSpec box = qv_shape_spec_box((QvRect){1, 2, 0, QV_ENDLESS}, 60);
    g_autoptr(QvMask) selection = qv_mask_new_with(NULL, &box);
    g_autoptr(QvWorked) worked = qv_noise_new(SAMPLE);
    g_autoptr(QvMask) mask = qv_plane_mask(worked, selection), whole = qv_plane_mask(worked, NULL);
    const QvSettings settings = qv_noise_settings(TEST_RATE);
    g_autoptr(QvMix) mix = qv_mix_new(&settings);
    qv_mix_add(mix, NULL, mask)->gain_db = -20;
    g_autoptr(QvSignal) result = qv_render_mix(minute, mix, QV_RESULT, NULL);
    qv_buffer_free(test_read_all(result));
    qv_mask_prepare(mask, 0, 60);
    g_assert_true(qv_mask_is_ready(mask, 0, 60));
    g_assert_true(qv_mask_is_ready(whole, 1, 2));
    g_assert_false(qv_mask_is_ready(whole, 30, 31));
    g_assert_false(qv_mask_varies(mask, 3, 60));
}

static void test_stored_as_numbers(void)
{
    g_autoptr(QvWorked) noise = qv_noise_new((QvNoiseSample){1.25, 2.5}), drums = qv_drums_new();
    g_autoptr(QvMask) first = qv_plane_mask(noise, NULL), mask = qv_plane_mask(drums, first);
    g_autoptr(JsonObject) object = json_object_new();
    qv_mask_to_json(mask, object);
    QvJsonReader reader = {0};
    g_autoptr(QvMask) read = qv_mask_from_json(&reader, object);
    g_assert_no_error(reader.error);
    const QvNoiseSample *sample = qv_noise_sample(read->shapes[0]->spec.worked);
    g_assert_cmpfloat(sample->start_s, ==, 1.25);
    g_assert_cmpfloat(sample->end_s, ==, 2.5);
    g_assert_true(qv_drums_recognise(read->shapes[1]->spec.group->shapes[0]->spec.worked));
}

static void test_command(void)
{
    g_autoptr(QvBuffer) noisy = new_noisy(1);
    test_write_audio("in.wav", noisy, QV_ENCODING_FLOAT);
    test_cli("denoise in.wav --noise 0:1 --reduce 20 -o out.wav --extract noise.wav");
    g_autoptr(QvBuffer) got = test_read_audio(test_path("out.wav"));
    g_autoptr(QvBuffer) noise = test_read_audio(test_path("noise.wav"));
    assert_denoised(got, noisy);
    qv_samples_add(got->channel[0], noise->channel[0], 0.9, got->frames);
    g_assert_cmpfloat(test_error_db(got, noisy), <, -100);
    assert_contains(test_try_cli("denoise in.wav --noise 1 -o x.wav").err, "T0:T1");
    assert_contains(test_try_cli("denoise in.wav --noise 1:1.05 -o x.wav").err, "at least");
    assert_contains(test_try_cli("denoise in.wav --noise 9:10 -o x.wav").err, "after the end");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/noise/hiss-and-hum", test_hiss_and_hum);
    g_test_add_func("/noise/long-atoms", test_attack_on_long_atoms);
    g_test_add_func("/noise/swelling-hiss", test_swelling_hiss);
    g_test_add_func("/noise/quietest-parts", test_quietest_parts);
    g_test_add_func("/noise/within-a-selection", test_within_a_selection);
    g_test_add_func("/noise/threads-and-silence", test_threads_and_silence);
    g_test_add_func("/noise/lazy", test_only_what_is_asked_for_is_worked_out);
    g_test_add_func("/noise/lazy-in-a-selection", test_only_the_selection_is_worked_out);
    g_test_add_func("/noise/stored", test_stored_as_numbers);
    g_test_add_func("/noise/command", test_command);
    return g_test_run();
}
