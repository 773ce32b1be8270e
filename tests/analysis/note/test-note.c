#include "analysis/note/note.h"
#include "analysis/note/series.h"
#include "base/parallel.h"
#include "mask/sample.h"
#include "support/support.h"

/* A made-up note. Partial n has amplitude 1 / n and, if the note fades, fades √n times as fast. */
typedef struct {
    double hz, start_s, end_s;
    int partials;
    const double *ratios; /* NULL for a series */
    double stretch, fade_s;
    double vibrato_cents, glide_cents;
    bool odd_only, no_fundamental;
} Tone;

typedef struct {
    int rate;
    QvSettings settings;
    QvBuffer *note, *mixture;
} Scene;

static const double BAR[] = {1, 2.76, 5.4, 8.93};

static Scene scene_new(int rate, double seconds)
{
    const int64_t frames = llround(seconds * rate);
    return (Scene){rate, qv_settings_default(), qv_buffer_new_silent(1, frames),
                   qv_buffer_new_silent(1, frames)};
}

static void scene_clear(Scene *scene)
{
    qv_buffer_free(scene->note);
    qv_buffer_free(scene->mixture);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Scene, scene_clear)

static double partial_hz(Tone tone, int n)
{
    return tone.hz * (tone.ratios ? tone.ratios[n - 1]
                                  : n * sqrt((1 + tone.stretch * n * n) / (1 + tone.stretch)));
}

static void play(const QvBuffer *out, int rate, Tone tone)
{
    const double length_s = tone.end_s - tone.start_s, attack_s = tone.fade_s > 0 ? 0.002 : 0.02;
    const int64_t first = llround(tone.start_s * rate);
    const int64_t end = MIN(llround(tone.end_s * rate), out->frames);
    for (int n = tone.no_fundamental ? 2 : 1; n <= tone.partials; n += tone.odd_only ? 2 : 1) {
        const double hz = partial_hz(tone, n);
        double phase = n * tone.hz;
        for (int64_t i = MAX(first, 0); i < end && hz < 0.45 * rate; i++) {
            const double t = (double)(i - first) / rate;
            const double cents =
                tone.vibrato_cents * sin(2 * G_PI * 5.5 * t) + tone.glide_cents * t / length_s;
            const double level = qv_smoothstep(t / attack_s) * qv_smoothstep((length_s - t) / 0.02);
            phase += 2 * G_PI * hz * exp2(cents / 1200) / rate;
            out->channel[0][i] += 0.1 / n * level * sin(phase) *
                                  (tone.fade_s > 0 ? exp(-t * sqrt(n) / tone.fade_s) : 1);
        }
    }
}

static void add_other(const Scene *scene, Tone tone)
{
    play(scene->mixture, scene->rate, tone);
}

static void add_note(const Scene *scene, Tone tone)
{
    play(scene->note, scene->rate, tone);
    add_other(scene, tone);
}

static void add_chords(const Scene *scene)
{
    add_other(scene, (Tone){185, 0.1, 1.0, 8, .fade_s = 0.8});
    add_other(scene, (Tone){311, 0.1, 1.0, 8, .fade_s = 0.8});
    add_other(scene, (Tone){247, 1.1, 2.0, 8, .fade_s = 0.8});
    add_other(scene, (Tone){392, 1.1, 2.0, 8, .fade_s = 0.8});
}

static QvSignal *signal_of(const Scene *scene)
{
    return qv_signal_new_excerpt(scene->mixture, 0, scene->mixture->frames, scene->rate);
}

static QvPickedNote *pick(const Scene *scene, double time_s, double hz)
{
    g_autoptr(QvSignal) signal = signal_of(scene);
    g_autoptr(GError) error = NULL;
    QvPickedNote *picked =
        qv_note_pick(signal, (QvPoint){time_s, hz}, &scene->settings, NULL, &error);
    g_assert_no_error(error);
    return picked;
}

static void assert_names(const QvPickedNote *picked, Tone tone)
{
    g_assert_cmpfloat_with_epsilon(qv_cents(picked->note.pitch_hz / tone.hz), tone.glide_cents / 2,
                                   10);
    g_assert_cmpfloat_with_epsilon(picked->note.start_s, tone.start_s, 0.03);
    g_assert_cmpfloat_with_epsilon(picked->note.end_s, tone.end_s, 0.06);
}

static double extraction_db(const Scene *scene, const QvPickedNote *picked)
{
    g_autoptr(QvSignal) signal = signal_of(scene);
    g_autoptr(QvMix) mix = qv_mix_new(&scene->settings);
    const int id = qv_mix_add(mix, NULL, picked->mask)->id;
    g_autoptr(QvSignal) layer = qv_render_mix(signal, mix, QV_LAYER(id), NULL);
    g_autoptr(QvBuffer) got = test_read_all(layer);
    return -test_error_db(got, scene->note);
}

static void check(const Scene *scene, Tone tone, double time_s, double hz, double least_db)
{
    g_autoptr(QvPickedNote) picked = pick(scene, time_s, hz);
    const double db = extraction_db(scene, picked);
    g_test_message("%g s, %.0f Hz: %.1f dB", time_s, hz, db);
    assert_names(picked, tone);
    g_assert_cmpfloat(db, >, least_db);
}

static void test_any_partial(void)
{
    const Tone tone = {440, 0.6, 1.6, .partials = 10};
    g_auto(Scene) scene = scene_new(TEST_RATE, 2.2);
    add_note(&scene, tone);
    add_chords(&scene);
    for (int n = 1; n <= 5; n++)
        check(&scene, tone, 0.85, n * tone.hz, 20);
}

static void test_careless_clicks(void)
{
    const Tone tone = {440, 0.6, 1.6, .partials = 10};
    g_auto(Scene) scene = scene_new(TEST_RATE, 2.2);
    add_note(&scene, tone);
    add_chords(&scene);
    check(&scene, tone, 0.85, 440 * exp2(40.0 / 1200), 20);
    check(&scene, tone, 1.4, 440 * exp2(-40.0 / 1200), 20);
    check(&scene, tone, 0.6, 440, 20);
    check(&scene, tone, 1.59, 440, 20);
}

static void test_kinds_of_note(void)
{
    static const struct {
        Tone tone;
        int clicked;
        double least_db;
    } CASES[] = {
        {{523, 0.6, 1.6, 10, .vibrato_cents = 50}, 3, 18},
        {{523, 0.6, 1.6, 8, .glide_cents = 400}, 1, 15},
        {{277, 0.6, 1.6, 20, .stretch = 6e-4, .fade_s = 1}, 5, 12},
        {{523, 0.6, 1.6, 9, .odd_only = true}, 3, 17},
        {{523, 0.6, 1.6, 9, .no_fundamental = true}, 2, 15},
        {{700, 0.6, 1.6, .partials = 1}, 1, 20},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        const Tone tone = CASES[i].tone;
        g_auto(Scene) scene = scene_new(TEST_RATE, 2.2);
        add_note(&scene, tone);
        add_chords(&scene);
        const double hz = partial_hz(tone, CASES[i].clicked) * exp2(tone.glide_cents / 4 / 1200);
        check(&scene, tone, 0.85, hz, CASES[i].least_db);
    }
}

static void test_bent_string(void)
{
    const Tone tone = {330, 0.3, 1.3, 8, .fade_s = 1, .glide_cents = 200};
    g_auto(Scene) scene = scene_new(TEST_RATE, 1.6);
    add_note(&scene, tone);
    g_autoptr(QvPickedNote) picked = pick(&scene, 0.4, 334);
    g_assert_cmpfloat(extraction_db(&scene, picked), >, 25);
}

static void test_bar(void)
{
    const Tone tone = {1047, 0.5, 1.8, 4, BAR, .fade_s = 0.6};
    g_auto(Scene) scene = scene_new(TEST_RATE, 2.2);
    add_note(&scene, tone);
    add_other(&scene, (Tone){1319, 0.2, 1.8, 4, BAR, .fade_s = 0.6});
    add_other(&scene, (Tone){1568, 0.8, 1.8, 4, BAR, .fade_s = 0.6});
    for (int n = 1; n <= 4; n++)
        check(&scene, tone, 0.65, partial_hz(tone, n), 20);
}

/* The second blow leaves the fundamental weaker than it found it. */
static void test_bar_still_ringing(void)
{
    g_auto(Scene) scene = scene_new(TEST_RATE, 2.2);
    add_note(&scene, (Tone){1047, 0.3, 2.1, 4, BAR, .fade_s = 0.35});
    add_other(&scene, (Tone){1047, 0.3, 0.71, 1, BAR, .fade_s = 0.35});
    add_other(&scene, (Tone){1047, 0.7, 2.1, 4, BAR, .fade_s = 0.35, .no_fundamental = true});
    add_other(&scene, (Tone){330, 0.1, 2.1, .partials = 2});
    g_autoptr(QvPickedNote) picked = pick(&scene, 0.8, 1047);
    g_assert_cmpfloat(qv_mask_near(picked->mask, (QvPoint){0.8, 1047}, 0.01, 0.01), >, 0.6);
}

static void test_bass(void)
{
    const Tone tone = {41.2, 0.8, 2.3, .partials = 20};
    g_auto(Scene) scene = scene_new(TEST_RATE, 3);
    add_note(&scene, tone);
    add_other(&scene, (Tone){587, 0.2, 2.8, .partials = 4});
    for (int n = 1; n <= 5; n += 2)
        check(&scene, tone, 1.4, n * tone.hz, 18);
}

static void test_legato(void)
{
    const Tone tone = {440, 0.6, 1.0, .partials = 8};
    g_auto(Scene) scene = scene_new(TEST_RATE, 1.6);
    add_other(&scene, (Tone){415.3, 0.2, 0.62, .partials = 8});
    add_note(&scene, tone);
    add_other(&scene, (Tone){466.2, 0.98, 1.4, .partials = 8});
    check(&scene, tone, 0.8, 440, 15);
    check(&scene, tone, 0.8, 1320, 15);
}

static void test_repeats(void)
{
    for (int fades = 0; fades < 2; fades++) {
        const Tone tone = {330, 0.6, 0.97, 8, .fade_s = 0.4 * fades};
        g_auto(Scene) scene = scene_new(TEST_RATE, 1.6);
        add_other(&scene, (Tone){330, 0.2, 0.57, 8, .fade_s = tone.fade_s});
        add_note(&scene, tone);
        add_other(&scene, (Tone){330, 1.0, 1.37, 8, .fade_s = tone.fade_s});
        check(&scene, tone, 0.8, 330, 14);
    }
}

/* Every partial of the note lies on one of the lower note's. */
static void test_over_a_twelfth(void)
{
    const Tone tone = {660, 0.7, 1.3, .partials = 6};
    g_auto(Scene) scene = scene_new(TEST_RATE, 2);
    add_note(&scene, tone);
    add_other(&scene, (Tone){220, 0.1, 1.9, 12, .fade_s = 1});
    check(&scene, tone, 1, 660, 12);
}

static void test_whole_file(void)
{
    const Tone tone = {440, 0, 0.5, .partials = 6};
    g_auto(Scene) scene = scene_new(TEST_RATE, 0.5);
    add_note(&scene, tone);
    check(&scene, tone, 0, 440, 25);
    check(&scene, tone, 0.5, 880, 25);
}

static void test_rates(void)
{
    static const int RATES[] = {8000, 22050, 96000, 384000};
    const Tone tone = {440, 0.2, 0.7, 6, .vibrato_cents = 20};
    for (size_t i = 0; i < G_N_ELEMENTS(RATES); i++) {
        g_auto(Scene) scene = scene_new(RATES[i], 1);
        add_note(&scene, tone);
        add_other(&scene, (Tone){370, 0.05, 0.95, .partials = 4});
        check(&scene, tone, 0.4, 880, 20);
    }
}

static void test_other_settings(void)
{
    static const char *const OPTIONS[][2] = {
        {"gamma", "6"},
        {"bins", "12,24,96"},
        {"scale", "mel"},
        {"fft", "kiss"},
        {"transform", "stft"},
        {"transform", "adaptive"},
        {"transform", "classical"},
    };
    const Tone tone = {440, 0.6, 1.6, .partials = 10};
    for (size_t i = 0; i < G_N_ELEMENTS(OPTIONS); i++) {
        g_auto(Scene) scene = scene_new(TEST_RATE, 2.2);
        g_assert_true(qv_settings_set(&scene.settings, OPTIONS[i][0], OPTIONS[i][1], NULL));
        add_note(&scene, tone);
        add_chords(&scene);
        check(&scene, tone, 0.85, 440, 12);
    }
}

static const QvBitmap *bitmap_of(const QvPickedNote *picked)
{
    g_assert_cmpint(picked->mask->count, ==, 1);
    return picked->mask->shapes[0]->spec.bitmap;
}

static void test_long_note(void)
{
    g_auto(Scene) scene = scene_new(8000, 80);
    add_note(&scene, (Tone){440, 1, 79, .partials = 3});
    g_autoptr(QvPickedNote) picked = pick(&scene, 12, 440);
    g_assert_cmpfloat_with_epsilon(picked->note.start_s, 1, 0.03);
    g_assert_cmpfloat_with_epsilon(picked->note.end_s, 42, 0.1);
    g_assert_cmpint(bitmap_of(picked)->width, <=, 4096);
}

static void test_mask_is_small_and_repeatable(void)
{
    g_auto(Scene) scene = scene_new(TEST_RATE, 2.2);
    add_note(&scene, (Tone){440, 0.6, 1.6, .partials = 10});
    add_chords(&scene);
    qv_parallel_set_threads(1);
    g_autoptr(QvPickedNote) picked = pick(&scene, 0.85, 440);
    qv_parallel_set_threads(0);
    g_autoptr(QvPickedNote) again = pick(&scene, 0.85, 440);
    const QvBitmap *a = bitmap_of(picked), *b = bitmap_of(again);
    const int pixels = a->width * a->height;
    g_assert_cmpmem(a->pixels, 2 * pixels, b->pixels, 2 * b->width * b->height);
    int set = 0;
    for (int i = 0; i < pixels; i++)
        set += a->pixels[i] > 0;
    g_assert_cmpint(pixels, <, 150000);
    g_assert_cmpint(set, <, 20000);
    g_assert_cmpfloat_with_epsilon(picked->note.level_db, -20, 1);
}

static void assert_refused(const Scene *scene, QvPoint at, const char *words)
{
    g_autoptr(QvSignal) signal = signal_of(scene);
    GError *error = NULL;
    g_assert_null(qv_note_pick(signal, at, &scene->settings, NULL, &error));
    assert_error_says(&error, words);
}

static void test_nothing_there(void)
{
    g_auto(Scene) scene = scene_new(TEST_RATE, 3);
    add_note(&scene, (Tone){440, 0.1, 0.6, .partials = 3});
    assert_refused(&scene, (QvPoint){2, 440}, "silence");
    assert_refused(&scene, (QvPoint){0.35, 640}, "silence");
    assert_refused(&scene, (QvPoint){4, 440}, "outside");
    assert_refused(&scene, (QvPoint){1, NAN}, "outside");

    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int64_t i = 0; i < scene.mixture->frames; i++)
        scene.mixture->channel[0][i] = g_rand_double_range(random, -0.1, 0.1);
    for (int i = 0; i < 16; i++)
        assert_refused(&scene, (QvPoint){0.5 + 0.13 * i, 60 * exp2(i / 2.0)}, "noise");
}

typedef struct {
    QvProgress progress;
    int polls_left;
} Countdown;

static void count_down(QvProgress *progress)
{
    if (--((Countdown *)progress)->polls_left == 0)
        progress->cancelled = true;
}

static void test_cancel(void)
{
    g_auto(Scene) scene = scene_new(TEST_RATE, 1);
    add_note(&scene, (Tone){440, 0.2, 0.7, .partials = 4});
    g_autoptr(QvSignal) signal = signal_of(&scene);
    for (int polls = 1; polls < 100; polls *= 2) {
        Countdown countdown = {{.notify = count_down}, polls};
        g_autoptr(GError) error = NULL;
        g_assert_null(qv_note_pick(signal, (QvPoint){0.4, 880}, &scene.settings,
                                   &countdown.progress, &error));
        g_assert_error(error, QV_ERROR, QV_ERROR_CANCELLED);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/note/any-partial", test_any_partial);
    g_test_add_func("/note/careless-clicks", test_careless_clicks);
    g_test_add_func("/note/kinds-of-note", test_kinds_of_note);
    g_test_add_func("/note/bent-string", test_bent_string);
    g_test_add_func("/note/bar", test_bar);
    g_test_add_func("/note/bar-still-ringing", test_bar_still_ringing);
    g_test_add_func("/note/bass", test_bass);
    g_test_add_func("/note/legato", test_legato);
    g_test_add_func("/note/repeats", test_repeats);
    g_test_add_func("/note/over-a-twelfth", test_over_a_twelfth);
    g_test_add_func("/note/whole-file", test_whole_file);
    g_test_add_func("/note/rates", test_rates);
    g_test_add_func("/note/settings", test_other_settings);
    g_test_add_func("/note/long-note", test_long_note);
    g_test_add_func("/note/mask-is-small-and-repeatable", test_mask_is_small_and_repeatable);
    g_test_add_func("/note/nothing-there", test_nothing_there);
    g_test_add_func("/note/cancel", test_cancel);
    return g_test_run();
}
