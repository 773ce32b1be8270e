/* The test plays the part of the sound card, so nothing here depends on real time. */
#include "playback/player.h"
#include "support/support.h"

#define PERIOD 441

static struct {
    pthread_mutex_t lock;
    bool absent;
    QvStreamFormat only; /* the one format that it takes, unless zero */
    QvStreamFormat format;
    QvStreamCallback callback;
    void *data;
    atomic_bool alive;
    char opened[32];
} card = {.lock = PTHREAD_MUTEX_INITIALIZER};

static char **card_list(bool rescan G_GNUC_UNUSED)
{
    return g_strsplit("speakers,headphones", ",", -1);
}

static void *card_open(const char *device, QvStreamFormat format, QvStreamCallback callback,
                       void *data, double *latency_s, GError **error)
{
    if (card.absent || g_strcmp0(device, "unplugged") == 0) {
        qv_fail(error, QV_ERROR_MISSING, "no audio device was found");
        return NULL;
    }
    if (card.only.rate &&
        (format.rate != card.only.rate || format.channels != card.only.channels)) {
        qv_fail(error, QV_ERROR_ARGUMENT, "wrong format");
        return NULL;
    }
    pthread_mutex_lock(&card.lock);
    card.format = format;
    card.callback = callback;
    card.data = data;
    card.alive = true;
    g_strlcpy(card.opened, device ? device : "default", sizeof card.opened);
    pthread_mutex_unlock(&card.lock);
    *latency_s = 0.1;
    return &card;
}

static bool card_is_alive(void *stream G_GNUC_UNUSED)
{
    return card.alive;
}

static void card_close(void *stream G_GNUC_UNUSED)
{
    pthread_mutex_lock(&card.lock);
    card.callback = NULL;
    card.alive = false;
    pthread_mutex_unlock(&card.lock);
}

static const QvDriver CARD = {card_list, card_open, card_is_alive, card_close};

typedef struct {
    QvPlayer *player;
    QvSignal *source;
    QvMix *mix;
    QvProgramme programme;
    GArray *heard; /* the first channel */
    char *problem;
} Fixture;

static void ignore(void *data G_GNUC_UNUSED)
{
}

static QvPlayerStatus poll_player(Fixture *f)
{
    const QvPlayerStatus status = qv_player_poll(f->player);
    if (status.problem)
        f->problem = status.problem;
    return status;
}

static void pull_period(Fixture *f)
{
    float out[2 * PERIOD];
    pthread_mutex_lock(&card.lock);
    if (card.callback) {
        card.callback(out, PERIOD, card.data);
        for (size_t i = 0; i < PERIOD; i++)
            g_array_append_vals(f->heard, &(double){out[i * card.format.channels]}, 1);
    }
    pthread_mutex_unlock(&card.lock);
}

/* The worker is given all the time that it needs before each period. */
static QvBuffer listen(Fixture *f, double seconds)
{
    const guint start = f->heard->len;
    wait_until(poll_player(f).switch_s > 0, g_usleep(200));
    while (f->heard->len - start < seconds * card.format.rate) {
        wait_until(poll_player(f).ahead_s > 0.05, g_usleep(200));
        pull_period(f);
    }
    return (QvBuffer){1, f->heard->len - start, {(double *)f->heard->data + start}};
}

static void cue(Fixture *f, QvPart part)
{
    qv_recipe_unref(f->programme.recipe);
    f->programme.recipe = qv_recipe_new(f->source, f->mix, part, NULL);
    qv_player_set_programme(f->player, &f->programme);
}

static void set_up(Fixture *f, const void *channels)
{
    g_autoptr(QvBuffer) tones = test_silence(GPOINTER_TO_INT(channels), 4);
    test_add_tone(tones, 200, 0.3, 0, 4, 0.05);
    test_add_tone(tones, 600, 0.3, 0, 4, 0.05);
    const QvSettings settings = test_settings("gamma=20");
    card.absent = false;
    card.only = (QvStreamFormat){0};
    *f = (Fixture){qv_player_new(&CARD, ignore, NULL),
                   test_signal(tones),
                   qv_mix_new(&settings),
                   {.end = tones->frames},
                   g_array_sized_new(FALSE, FALSE, sizeof(double), 1 << 20),
                   NULL};
    test_add_box(f->mix, (QvRect){0, QV_ENDLESS, 400, 900});
    cue(f, QV_RESULT);
}

static void tear_down(Fixture *f, const void *unused G_GNUC_UNUSED)
{
    qv_player_close(f->player);
    g_assert_true(qv_workers_wait(TEST_PATIENCE_S));
    g_assert_false(card.alive);
    qv_programme_clear(&f->programme);
    qv_mix_unref(f->mix);
    qv_signal_unref(f->source);
    g_array_unref(f->heard);
    g_free(f->problem);
}

/* The tones bend by at most 0.004 from sample to sample; a step would bend by a hundred times that.
 */
static void assert_no_click(const Fixture *f)
{
    const double *x = (const double *)f->heard->data;
    for (guint i = 2; i < f->heard->len; i++)
        g_assert_cmpfloat(fabs(x[i] - 2 * x[i - 1] + x[i - 2]), <, 0.006);
}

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
    f->programme = (QvProgramme){f->programme.recipe, 50000, 61111, true, NULL, {0}};
    cue(f, QV_RESULT);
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
    g_test_add("/player/refused-format", Fixture, GINT_TO_POINTER(6), set_up, test_refused_format,
               tear_down);
    g_test_add("/player/chosen-device", Fixture, GINT_TO_POINTER(2), set_up, test_chosen_device,
               tear_down);
    g_test_add("/player/faults", Fixture, GINT_TO_POINTER(2), set_up, test_faults, tear_down);
    return g_test_run();
}
