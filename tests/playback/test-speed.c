#include "playback/listening.h"
#include "support/counted.h"

#define LATENCY_S 0.1 /* of the card */

static void set_speed(Fixture *f, double speed)
{
    f->programme.speed = speed;
    qv_player_set_programme(f->player, &f->programme);
}

static double position_s(Fixture *f)
{
    return (double)poll_player(f).position / TEST_RATE;
}

/* One tone can cancel itself wholly in a fade, which a chord would hide. */
static void test_changes(Fixture *f, const void *unused G_GNUC_UNUSED)
{
    static const double SPEEDS[] = {0.5, 0.25, 1, 4, 0.25, 0.75, 1.5, 1};
    g_autoptr(QvBuffer) tone = test_silence(2, 5);
    test_add_tone(tone, 233, 0.5, 0, 5, 0.05);
    f->programme.end = tone->frames;
    play_sound(f, tone, 0.5);
    const int64_t steady = listen(f, 0.2).frames;
    double speed = 1;
    for (size_t i = 0; i < G_N_ELEMENTS(SPEEDS); i++) {
        /* What the card holds plays out at the old speed, and the rest follows at once. */
        const double before_s = position_s(f), old_speed = speed;
        set_speed(f, speed = SPEEDS[i]);
        listen(f, 0.05);
        g_assert_cmpfloat_with_epsilon(position_s(f), before_s + 0.05 * old_speed, 0.015 * speed);
        const QvBuffer heard = listen(f, 0.2);
        g_assert_cmpfloat_with_epsilon(
            position_s(f), before_s + LATENCY_S * old_speed + 0.15 * speed, 0.015 * speed);
        g_assert_cmpfloat_with_epsilon(test_pitch(&heard, 150, 350), 233, 0.5);
    }
    const int64_t cycle = TEST_RATE / 233 + 1;
    for (int64_t i = steady; i + cycle < f->heard->len; i += cycle)
        g_assert_cmpfloat_with_epsilon(qv_samples_peak((double *)f->heard->data + i, cycle), 0.5,
                                       0.06);
    assert_no_click(f);
    g_assert_cmpint(poll_player(f).underruns, ==, 0);
}

/* The middle of the energy between two times. */
static double centre_s(const QvBuffer *heard, double start_s, double end_s)
{
    const QvBuffer part = test_span(heard, start_s, end_s);
    double moment = 0;
    for (int64_t i = 0; i < part.frames; i++)
        moment += (double)i * part.channel[0][i] * part.channel[0][i];
    return start_s + moment / test_energy(&part) / TEST_RATE;
}

/* A loop of 0.4 s, with a click at its start and a short tone in its middle. */
static void test_loop_and_clicks(Fixture *f, const void *unused G_GNUC_UNUSED)
{
    g_autoptr(QvBuffer) sound = test_silence(1, 4);
    test_add_tone(sound, 500, 0.3, 1.15, 1.25, 0.04);
    f->programme.clicks_s = g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(double)),
                                                (const double[]){0.6, 1, 1.4, 1.8}, 4);
    loop(f, test_frames(1), test_frames(1.4));
    set_speed(f, 0.25);
    play_sound(f, sound, 1);
    const QvBuffer heard = listen(f, 4.5);
    for (int lap = 1; lap < 3; lap++) {
        const double start_s = 1.6 * lap;
        const QvBuffer click = test_span(&heard, start_s, start_s + 0.005);
        g_assert_cmpfloat_with_epsilon(qv_samples_peak(click.channel[0], click.frames), 0.39, 0.02);
        g_assert_cmpfloat_with_epsilon(centre_s(&heard, start_s - 0.1, start_s + 0.1),
                                       start_s + 0.0025, 0.001);
        g_assert_cmpfloat_with_epsilon(centre_s(&heard, start_s + 0.2, start_s + 1.3),
                                       start_s + 0.8, 0.03);
    }
    g_assert_cmpfloat_with_epsilon(position_s(f), 1 + fmod((4.5 - LATENCY_S) / 4, 0.4), 0.001);
    g_assert_cmpint(poll_player(f).underruns, ==, 0);
}

static void test_edits_and_end(Fixture *f, const void *unused G_GNUC_UNUSED)
{
    set_speed(f, 2);
    qv_player_play(f->player, test_frames(1));
    listen(f, 0.3);
    cue(f, QV_LAYER(1));
    const QvBuffer heard = listen(f, 0.4), settled = test_span(&heard, 0.1, 0.4);
    g_assert_cmpfloat_with_epsilon(test_amplitude(&settled, 0, 200), 0, 0.01);
    g_assert_cmpfloat_with_epsilon(test_amplitude(&settled, 0, 600), 0.3, 0.01);
    listen(f, 0.85);
    g_assert_true(poll_player(f).playing);
    listen(f, 0.1);
    g_assert_false(poll_player(f).playing);
    assert_no_click(f);
}

static void test_renders_once(Fixture *f, const void *unused G_GNUC_UNUSED)
{
    g_autoptr(QvSignal) tones = f->source;
    Counted *counted = counted_new(tones);
    f->source = &counted->signal;
    cue(f, QV_ORIGINAL);
    qv_player_play(f->player, 0);
    for (int i = 0; i < 6; i++) {
        listen(f, 0.1);
        set_speed(f, i % 2 ? 1 : 0.8);
    }
    listen(f, 4);
    g_assert_false(poll_player(f).playing);
    g_assert_cmpint(counted->frames_read, ==, tones->frames);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add("/speed/changes", Fixture, GINT_TO_POINTER(2), set_up, test_changes, tear_down);
    g_test_add("/speed/loop-and-clicks", Fixture, GINT_TO_POINTER(1), set_up, test_loop_and_clicks,
               tear_down);
    g_test_add("/speed/edits-and-end", Fixture, GINT_TO_POINTER(2), set_up, test_edits_and_end,
               tear_down);
    g_test_add("/speed/renders-once", Fixture, GINT_TO_POINTER(1), set_up, test_renders_once,
               tear_down);
    return g_test_run();
}
