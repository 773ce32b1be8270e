/* How cleanly the model takes a known note out of a mixture. */
#include "scenes.h"

static const double BAR[] = {1, 2.76, 5.4, 8.93};

static double share_db(const Scene *scene, int id)
{
    g_autoptr(QvShares) shares = shares_of(scene);
    g_autoptr(QvMask) mask = qv_shares_mask(shares, &id, 1);
    return extraction_db(scene, mask);
}

static void test_kinds_of_note(void)
{
    static const struct {
        Tone tone;
        double least_db;
    } CASES[] = {
        {{440, 0.6, 1.6, .partials = 10}, 20},
        {{523, 0.6, 1.6, 10, .vibrato_cents = 50}, 18},
        {{523, 0.6, 1.6, 8, .glide_cents = 400}, 15},
        {{277, 0.6, 1.6, 20, .stretch = 6e-4, .fade_s = 1}, 12},
        {{523, 0.6, 1.6, 9, .odd_only = true}, 17},
        {{523, 0.6, 1.6, 9, .no_fundamental = true}, 15},
        {{700, 0.6, 1.6, .partials = 1}, 20},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_auto(Scene) scene = scene_new(SCENE_RATE, 1, 2.2);
        const int id = add_note(&scene, CASES[i].tone);
        add_chords(&scene);
        g_assert_cmpfloat(share_db(&scene, id), >, CASES[i].least_db);
    }
}

static void test_typed_score(void)
{
    for (int sign = -1; sign <= 1; sign += 2) {
        g_auto(Scene) scene = scene_new(SCENE_RATE, 1, 2.2);
        QvScoreNote *note =
            scene_note(&scene, add_note(&scene, (Tone){440, 0.6, 1.6, .partials = 10}));
        note->pitch_hz *= exp2(sign * 45.0 / 1200);
        note->start_s += sign * 0.05;
        note->end_s -= sign * 0.05;
        add_chords(&scene);
        g_assert_cmpfloat(share_db(&scene, 1), >, 17);
    }
}

static void test_bar(void)
{
    g_auto(Scene) scene = scene_new(TEST_RATE, 1, 2.2);
    const int id = add_note(&scene, (Tone){1047, 0.5, 1.8, 4, BAR, .fade_s = 0.6});
    add_other(&scene, (Tone){1319, 0.2, 1.8, 4, BAR, .fade_s = 0.6});
    add_other(&scene, (Tone){1568, 0.8, 1.8, 4, BAR, .fade_s = 0.6});
    g_assert_cmpfloat(share_db(&scene, id), >, 20);
}

static void test_bass(void)
{
    g_auto(Scene) scene = scene_new(8000, 1, 3);
    const int id = add_note(&scene, (Tone){41.2, 0.8, 2.3, .partials = 20});
    add_other(&scene, (Tone){587, 0.2, 2.8, .partials = 4});
    g_assert_cmpfloat(share_db(&scene, id), >, 18);
}

static void test_legato(void)
{
    g_auto(Scene) scene = scene_new(SCENE_RATE, 1, 1.6);
    add_other(&scene, (Tone){415.3, 0.2, 0.62, .partials = 8});
    const int id = add_note(&scene, (Tone){440, 0.6, 1.0, .partials = 8});
    add_other(&scene, (Tone){466.2, 0.98, 1.4, .partials = 8});
    g_assert_cmpfloat(share_db(&scene, id), >, 15);
}

static void test_under_a_louder_semitone(void)
{
    g_auto(Scene) scene = scene_new(SCENE_RATE, 1, 1.6);
    const int id = add_note(&scene, (Tone){440, 0.3, 1.3, 1, .fade_s = 0.5});
    add_other(&scene, (Tone){466.2, 0.1, 1.5, .partials = 8});
    g_assert_cmpfloat(share_db(&scene, id), >, 15);
}

static void test_repeats(void)
{
    for (int fades = 0; fades < 2; fades++) {
        g_auto(Scene) scene = scene_new(SCENE_RATE, 1, 1.6);
        add_other(&scene, (Tone){330, 0.2, 0.57, 8, .fade_s = 0.4 * fades});
        const int id = add_note(&scene, (Tone){330, 0.6, 0.97, 8, .fade_s = 0.4 * fades});
        add_other(&scene, (Tone){330, 1.0, 1.37, 8, .fade_s = 0.4 * fades});
        g_assert_cmpfloat(share_db(&scene, id), >, 12);
    }
}

static void test_split_note(void)
{
    g_auto(Scene) scene = scene_new(8000, 1, 3);
    play(scene.mixture, scene.rate, (Tone){440, 0.2, 2.8, .partials = 1});
    play(scene.note, scene.rate, (Tone){440, 0.2, 2.8, .partials = 1});
    for (int64_t i = 0; i < scene.note->frames; i++)
        scene.note->channel[0][i] *= i / scene.rate == 1;
    for (int id = 1; id <= 3; id++) {
        const QvScoreNote note = {
            .id = id, .start_s = fmax(id - 1, 0.2), .end_s = fmin(id, 2.8), .pitch_hz = 440};
        g_array_append_val(scene.score, note);
    }
    g_assert_cmpfloat(share_db(&scene, 2), >, 13);
}

/* The two start and end together, and most or all of the upper one's partials lie on the other's.
 */
static void test_intervals(void)
{
    static const double CASES[][2] = {{1.5, 11}, {2, 7}, {3, 9}};
    for (size_t i = 0; i < G_N_ELEMENTS(CASES); i++) {
        g_auto(Scene) scene = scene_new(SCENE_RATE, 1, 1.6);
        const double hz = 220 * CASES[i][0] * exp2(6.0 / 1200);
        const int id = add_note(&scene, (Tone){hz, 0.2, 1.3, 8, .fade_s = 1});
        add_other(&scene, (Tone){220, 0.2, 1.3, 16, .fade_s = 1});
        g_assert_cmpfloat(share_db(&scene, id), >, CASES[i][1]);
    }
}

/* The lower note has no even partials, so all of the octave's sound is the upper one's. With the
 * notes to the two sides, the model can hear that. */
static void test_stereo_position(void)
{
    double db[2];
    for (int wide = 0; wide < 2; wide++) {
        g_auto(Scene) scene = scene_new(SCENE_RATE, 2, 1.6);
        add_note(&scene, (Tone){2000, 0.2, 1.3, 2, .pan = 0.8 * wide});
        add_other(&scene, (Tone){1000, 0.2, 1.3, 5, .odd_only = true, .pan = -0.8 * wide});
        db[wide] = share_db(&scene, 1);
    }
    g_assert_cmpfloat(db[1], >, db[0] + 3);
}

static void test_decay_into_the_room(void)
{
    g_auto(Scene) scene = scene_new(SCENE_RATE, 1, 2.2);
    const int id = add_note(&scene, (Tone){440, 0.5, 1.4, 8, .fade_s = 0.3});
    scene_note(&scene, id)->end_s = 0.8;
    add_other(&scene, (Tone){311, 0.1, 2.0, .partials = 4});
    g_autoptr(QvShares) shares = shares_of(&scene);
    g_autoptr(QvMask) mask = qv_shares_mask(shares, &id, 1);
    g_autoptr(QvBuffer) got = extract(&scene, mask);
    const QvBuffer tail = qv_buffer_slice(got, SCENE_RATE, SCENE_RATE / 4);
    const QvBuffer want = qv_buffer_slice(scene.note, SCENE_RATE, SCENE_RATE / 4);
    g_assert_cmpfloat(test_error_db(&tail, &want), <, -15);
}

/* The finder ends a plain, soft tone where a chord is struck over it. */
static void test_ringing_on(void)
{
    g_auto(Scene) scene = scene_new(SCENE_RATE, 1, 2.2);
    const int id = add_note(&scene, (Tone){415, 0.85, 1.85, 1, .fade_s = 2});
    scene_note(&scene, id)->end_s = 1.15;
    add_chords(&scene);
    g_assert_cmpfloat(share_db(&scene, id), >, 12);
}

static void test_what_no_note_explains(void)
{
    g_auto(Scene) scene = scene_new(SCENE_RATE, 1, 2);
    const int id = add_note(&scene, (Tone){440, 0.3, 1.7, .partials = 6});
    play(scene.mixture, scene.rate, (Tone){740, 0.2, 1.8, .partials = 2});
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int i = 0; i < SCENE_RATE / 5; i++)
        scene.mixture->channel[0][SCENE_RATE + i] +=
            g_rand_double_range(random, -0.5, 0.5) * exp(-30.0 * i / SCENE_RATE);
    g_assert_cmpfloat(share_db(&scene, id), >, 17);
}

static void test_rates(void)
{
    static const int RATES[] = {8000, 48000, 192000};
    for (size_t i = 0; i < G_N_ELEMENTS(RATES); i++) {
        g_auto(Scene) scene = scene_new(RATES[i], 1, 1);
        const int id = add_note(&scene, (Tone){440, 0.2, 0.7, 6, .vibrato_cents = 20});
        add_other(&scene, (Tone){370, 0.05, 0.95, .partials = 4});
        g_assert_cmpfloat(share_db(&scene, id), >, 20);
    }
}

static void test_other_settings(void)
{
    static const char *const OPTIONS[] = {"gamma=6", "bins=12,24,96", "scale=mel",
                                          "transform=stft"};
    g_auto(Scene) scene = scene_new(SCENE_RATE, 1, 2.2);
    const int id = add_note(&scene, (Tone){440, 0.6, 1.6, .partials = 10});
    add_chords(&scene);
    g_autoptr(QvShares) shares = shares_of(&scene);
    g_autoptr(QvMask) mask = qv_shares_mask(shares, &id, 1);
    for (size_t i = 0; i < G_N_ELEMENTS(OPTIONS); i++) {
        scene.settings = test_settings(OPTIONS[i]);
        g_assert_cmpfloat(extraction_db(&scene, mask), >, 10);
    }
}

static void test_across_blocks(void)
{
    g_auto(Scene) scene = scene_new(8000, 1, 9);
    const int id = add_note(&scene, (Tone){440, 0, 9, 5, .vibrato_cents = 15});
    add_other(&scene, (Tone){370, 0.5, 8, .partials = 4});
    g_assert_cmpfloat(share_db(&scene, id), >, 25);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/separation/kinds-of-note", test_kinds_of_note);
    g_test_add_func("/separation/typed-score", test_typed_score);
    g_test_add_func("/separation/bar", test_bar);
    g_test_add_func("/separation/bass", test_bass);
    g_test_add_func("/separation/legato", test_legato);
    g_test_add_func("/separation/under-a-louder-semitone", test_under_a_louder_semitone);
    g_test_add_func("/separation/repeats", test_repeats);
    g_test_add_func("/separation/split-note", test_split_note);
    g_test_add_func("/separation/intervals", test_intervals);
    g_test_add_func("/separation/stereo-position", test_stereo_position);
    g_test_add_func("/separation/decay-into-the-room", test_decay_into_the_room);
    g_test_add_func("/separation/ringing-on", test_ringing_on);
    g_test_add_func("/separation/what-no-note-explains", test_what_no_note_explains);
    g_test_add_func("/separation/rates", test_rates);
    g_test_add_func("/separation/settings", test_other_settings);
    g_test_add_func("/separation/across-blocks", test_across_blocks);
    return g_test_run();
}
