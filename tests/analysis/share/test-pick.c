/* One click, with no score to go by. */
#include "analysis/share/pick.h"
#include "scenes.h"

static void check(const Scene *scene, Tone tone, QvPoint at, double least_db)
{
    g_autoptr(QvSignal) signal = signal_of(scene);
    g_autoptr(GError) error = NULL;
    g_autoptr(QvPick) pick = qv_pick_note(signal, at, NULL, &error);
    g_assert_no_error(error);
    g_assert_cmpfloat_with_epsilon(1200 * log2(pick->note.pitch_hz / tone.hz), 0, 10);
    g_assert_cmpfloat_with_epsilon(pick->note.start_s, tone.start_s, 0.06);
    g_assert_cmpfloat_with_epsilon(pick->note.end_s, tone.end_s, 0.15);
    g_assert_cmpfloat(extraction_db(scene, pick->mask), >, least_db);
}

static void test_any_partial(void)
{
    const Tone tone = {440, 0.6, 1.6, .partials = 10};
    g_auto(Scene) scene = scene_new(SCENE_RATE, 1, 2.2);
    add_note(&scene, tone);
    add_chords(&scene);
    for (int n = 1; n <= 5; n += 2)
        check(&scene, tone, (QvPoint){0.85, n * tone.hz}, 18);
    check(&scene, tone, (QvPoint){1.4, 440 * exp2(-40.0 / 1200)}, 18);
    check(&scene, tone, (QvPoint){0.85, 1320 * exp2(40.0 / 1200)}, 18);
    check(&scene, tone, (QvPoint){0.6, 440}, 18);
}

static void test_whole_file(void)
{
    const Tone tone = {440, 0, 0.5, .partials = 6};
    g_auto(Scene) scene = scene_new(SCENE_RATE, 1, 0.5);
    add_note(&scene, tone);
    check(&scene, tone, (QvPoint){0, 440}, 22);
    check(&scene, tone, (QvPoint){0.5, 880}, 22);
}

static void test_long_note(void)
{
    const Tone tone = {440, 0.5, 13, .partials = 5};
    g_auto(Scene) scene = scene_new(8000, 1, 13.5);
    add_note(&scene, tone);
    check(&scene, tone, (QvPoint){12, 440}, 25);
}

/* The finder knows only the keys of a piano. */
static void test_not_found(void)
{
    const Tone tone = {6100, 0.4, 1.2, .partials = 1};
    g_auto(Scene) scene = scene_new(SCENE_RATE, 1, 2.2);
    add_note(&scene, tone);
    add_chords(&scene);
    check(&scene, tone, (QvPoint){0.8, 6000}, 20);
}

/* The fifth below is struck in the middle of the note, or together with its repeat. */
static void test_held_or_repeated(void)
{
    for (int repeated = 0; repeated < 2; repeated++) {
        const Tone tone = {440, 0.6, repeated ? 1.07 : 1.6, .partials = 6};
        g_auto(Scene) scene = scene_new(SCENE_RATE, 1, 2.2);
        add_note(&scene, tone);
        if (repeated)
            add_other(&scene, (Tone){440, 1.1, 1.6, .partials = 6});
        add_other(&scene, (Tone){294, 1.1, 2.0, 8, .fade_s = 0.8});
        check(&scene, tone, (QvPoint){0.8, 440}, 10);
    }
}

static void assert_refused(const Scene *scene, QvPoint at, QvProgress *progress, const char *words)
{
    g_autoptr(QvSignal) signal = signal_of(scene);
    GError *error = NULL;
    g_assert_null(qv_pick_note(signal, at, progress, &error));
    assert_error_says(&error, words);
}

static void test_nothing_there(void)
{
    g_auto(Scene) scene = scene_new(SCENE_RATE, 1, 2);
    add_note(&scene, (Tone){440, 0.1, 0.6, .partials = 3});
    assert_refused(&scene, (QvPoint){1.5, 440}, NULL, "silence");
    assert_refused(&scene, (QvPoint){0.35, 640}, NULL, "silence");
    assert_refused(&scene, (QvPoint){4, 440}, NULL, "outside");
    assert_refused(&scene, (QvPoint){1, NAN}, NULL, "outside");
    assert_refused(&scene, (QvPoint){0.3, 440}, &(QvProgress){.cancelled = true}, "ancel");

    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int64_t i = 0; i < scene.mixture->frames; i++)
        scene.mixture->channel[0][i] = g_rand_double_range(random, -0.1, 0.1);
    for (int i = 0; i < 8; i++)
        assert_refused(&scene, (QvPoint){0.5 + 0.13 * i, 60 * exp2(i)}, NULL, "noise");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/pick/any-partial", test_any_partial);
    g_test_add_func("/pick/whole-file", test_whole_file);
    g_test_add_func("/pick/long-note", test_long_note);
    g_test_add_func("/pick/not-found", test_not_found);
    g_test_add_func("/pick/held-or-repeated", test_held_or_repeated);
    g_test_add_func("/pick/nothing-there", test_nothing_there);
    return g_test_run();
}
