#include "playback/listening.h"

static void test_plays_the_samples(Fixture *f, const void *unused G_GNUC_UNUSED)
{
    qv_player_play(f->player, test_frames(1));
    const QvBuffer heard = listen(f, 1);
    g_autoptr(QvBuffer) source = test_read_all(f->source);
    const QvBuffer got = test_span(&heard, 0.05, 1), want = test_span(source, 1.05, 2);
    g_assert_cmpfloat(test_error_db(&got, &want), <, -130);
    g_assert_cmpint(poll_player(f).position, ==, test_frames(1.9));
    listen(f, 2.2);
    g_assert_false(poll_player(f).playing);
    g_assert_cmpint(poll_player(f).underruns, ==, 0);
}

static void assert_tones(Fixture *f, double low, double high_hz, double high)
{
    const QvBuffer heard = listen(f, 0.4), settled = test_span(&heard, 0.1, 0.4);
    g_assert_cmpfloat_with_epsilon(test_amplitude(&settled, 0, 200), low, 0.003);
    g_assert_cmpfloat_with_epsilon(test_amplitude(&settled, 0, high_hz), high, 0.003);
}

static void test_switching(Fixture *f, const void *unused G_GNUC_UNUSED)
{
    qv_player_play(f->player, test_frames(0.5));
    assert_tones(f, 0.3, 600, 0.3);
    cue(f, QV_LAYER(1));
    assert_tones(f, 0, 600, 0.3);
    cue(f, QV_LAYER(QV_REST_ID));
    assert_tones(f, 0.3, 600, 0);
    f->mix->layers[0].semitones = 2;
    cue(f, QV_RESULT);
    assert_tones(f, 0.3, 600 * exp2(2 / 12.0), 0.3);
    g_assert_cmpint(poll_player(f).position, ==, test_frames(2));
    qv_player_play(f->player, 31234);
    assert_tones(f, 0.3, 600, 0);
    qv_player_stop(f->player);
    assert_tones(f, 0, 600, 0);
    assert_no_click(f);
}

static void test_loop(Fixture *f, const void *unused G_GNUC_UNUSED)
{
    loop(f, 50000, 61111);
    qv_player_play(f->player, 50000);
    const QvBuffer heard = listen(f, 1.1);
    const QvBuffer second = qv_buffer_slice(&heard, 11111, 11111),
                   third = qv_buffer_slice(&heard, 22222, 11111);
    g_assert_true(test_identical(&second, &third));
    g_assert_cmpint(poll_player(f).position, ==, 50000 + (heard.frames - 4410) % 11111);
    assert_no_click(f);
}

static void test_click_track_and_keys(Fixture *f, const void *unused G_GNUC_UNUSED)
{
    f->programme.clicks_s =
        g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(double)), (const double[]){0.25}, 1);
    f->mix->rest.mute = f->mix->layers[0].mute = true;
    cue(f, QV_RESULT);
    qv_player_play(f->player, 0);
    const QvBuffer heard = listen(f, 0.5), before = test_span(&heard, 0, 0.25),
                   click = test_span(&heard, 0.25, 0.255);
    g_assert_true(qv_buffer_is_silent(&before));
    g_assert_cmpfloat(qv_samples_peak(click.channel[0], click.frames), >, 0.3);
    qv_player_sound_key(f->player, 523.25);
    const QvBuffer key = listen(f, 0.3);
    g_assert_cmpfloat_with_epsilon(test_pitch(&key, 400, 700), 523.25, 0.1);
}

static void test_audition(Fixture *f, const void *unused G_GNUC_UNUSED)
{
    g_autoptr(QvRecipe) note = qv_recipe_new(f->source, f->mix, QV_LAYER(1), NULL);
    cue(f, QV_LAYER(QV_REST_ID));
    qv_player_play(f->player, test_frames(0.5));
    assert_tones(f, 0.3, 600, 0);
    qv_player_audition(f->player, note, test_frames(3), test_frames(3.4));
    assert_tones(f, 0.3, 600, 0.3);
    assert_tones(f, 0.3, 600, 0);
    const QvPlayerStatus after = poll_player(f);
    g_assert_true(after.playing && !after.auditioning);
    g_assert_cmpint(after.position, ==, test_frames(1.6));

    qv_player_stop(f->player);
    assert_tones(f, 0, 600, 0);
    const int64_t stopped_at = poll_player(f).position;
    qv_player_audition(f->player, note, test_frames(1), test_frames(9));
    const QvBuffer start = listen(f, 0.02), soon = test_span(&start, 0.01, 0.02);
    g_assert_cmpfloat(qv_samples_peak(soon.channel[0], soon.frames), >, 0.29);
    assert_tones(f, 0, 600, 0.3);
    const QvPlayerStatus during = poll_player(f);
    g_assert_true(!during.playing && during.auditioning && during.busy);
    g_assert_cmpint(during.position, ==, stopped_at);
    qv_player_audition(f->player, NULL, 0, 0);
    wait_until(listen(f, 0.01).channel[0][0] == 0, g_usleep(200));
    assert_tones(f, 0, 600, 0);
    assert_no_click(f);
}

static void test_meter(Fixture *f, const void *unused G_GNUC_UNUSED)
{
    g_autoptr(QvBuffer) sound = test_silence(2, 4);
    sound->channel[0][test_frames(1.1)] = -0.5;
    sound->channel[1][test_frames(1.1)] = 0.25;
    sound->channel[1][test_frames(1.3)] = 1.5;
    play_sound(f, sound, 1);
    const double peaks[][2] = {{0.5, 0.25}, {0, 1.5}, {0, 0}};
    for (size_t i = 0; i < G_N_ELEMENTS(peaks); i++) {
        wait_until(poll_player(f).ahead_s > 0.3, g_usleep(200));
        for (int period = 0; period < 20; period++)
            pull_period(f);
        const QvPlayerStatus status = poll_player(f);
        g_assert_cmpmem(status.peak, sizeof status.peak, peaks[i], sizeof peaks[i]);
        g_assert_cmpint(status.clipped, ==, i == 1);
    }
}

static void test_refused_format(Fixture *f, const void *unused G_GNUC_UNUSED)
{
    card.only = (QvStreamFormat){48000, 1};
    qv_player_play(f->player, test_frames(1));
    const QvBuffer heard = listen(f, 1), settled = test_span(&heard, 0.1, 1);
    g_assert_cmpfloat_with_epsilon(test_amplitude(&settled, 0, 600.0 * TEST_RATE / 48000), 0.3,
                                   0.001);
    g_assert_cmpfloat_with_epsilon((double)poll_player(f).position / TEST_RATE, 1.9, 0.011);
}

static void test_chosen_device(Fixture *f, const void *unused G_GNUC_UNUSED)
{
    g_auto(GStrv) devices = NULL;
    qv_player_find_devices(f->player);
    wait_until((devices = qv_player_devices(f->player)), g_usleep(200));
    qv_player_set_device(f->player, devices[1]);
    qv_player_play(f->player, 0);
    listen(f, 1);
    g_assert_cmpstr(card.opened, ==, "headphones");
    qv_player_set_device(f->player, "unplugged");
    listen(f, 0.5);
    g_assert_cmpstr(card.opened, ==, "default");
    g_assert_cmpint(poll_player(f).position, ==, test_frames(1.3));
}

static void assert_gives_up(Fixture *f, const char *words)
{
    wait_until(!poll_player(f).playing, g_usleep(1000));
    assert_contains(f->problem, words);
    g_clear_pointer(&f->problem, g_free);
}

static void test_faults(Fixture *f, const void *unused G_GNUC_UNUSED)
{
    card.absent = true;
    qv_player_play(f->player, 0);
    assert_gives_up(f, "no audio device");
    card.absent = false;
    qv_player_play(f->player, 0);
    listen(f, 0.2);
    card.alive = false;
    assert_gives_up(f, "gone away");
    qv_player_play(f->player, 0);
    listen(f, 0.2);
    assert_gives_up(f, "not responding");
    wait_until(!card.alive, g_usleep(1000));
    qv_player_play(f->player, test_frames(1));
    assert_tones(f, 0.3, 600, 0.3);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add("/player/plays-the-samples", Fixture, GINT_TO_POINTER(1), set_up,
               test_plays_the_samples, tear_down);
    g_test_add("/player/switching", Fixture, GINT_TO_POINTER(2), set_up, test_switching, tear_down);
    g_test_add("/player/loop", Fixture, GINT_TO_POINTER(2), set_up, test_loop, tear_down);
    g_test_add("/player/click-track-and-keys", Fixture, GINT_TO_POINTER(2), set_up,
               test_click_track_and_keys, tear_down);
    g_test_add("/player/audition", Fixture, GINT_TO_POINTER(2), set_up, test_audition, tear_down);
    g_test_add("/player/meter", Fixture, GINT_TO_POINTER(2), set_up, test_meter, tear_down);
    g_test_add("/player/refused-format", Fixture, GINT_TO_POINTER(6), set_up, test_refused_format,
               tear_down);
    g_test_add("/player/chosen-device", Fixture, GINT_TO_POINTER(2), set_up, test_chosen_device,
               tear_down);
    g_test_add("/player/faults", Fixture, GINT_TO_POINTER(2), set_up, test_faults, tear_down);
    return g_test_run();
}
