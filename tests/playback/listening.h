/* The test plays the part of the sound card, so nothing here depends on real time. */
#pragma once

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

static inline char **card_list(bool rescan G_GNUC_UNUSED)
{
    return g_strsplit("speakers,headphones", ",", -1);
}

static inline void *card_open(const char *device, QvStreamFormat format, QvStreamCallback callback,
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

static inline bool card_is_alive(void *stream G_GNUC_UNUSED)
{
    return card.alive;
}

static inline void card_close(void *stream G_GNUC_UNUSED)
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

static inline void ignore(void *data G_GNUC_UNUSED)
{
}

static inline QvPlayerStatus poll_player(Fixture *f)
{
    const QvPlayerStatus status = qv_player_poll(f->player);
    if (status.problem)
        f->problem = status.problem;
    return status;
}

static inline void pull_period(Fixture *f)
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
static inline QvBuffer listen(Fixture *f, double seconds)
{
    const guint start = f->heard->len;
    wait_until(poll_player(f).switch_s > 0, g_usleep(200));
    while (f->heard->len - start < seconds * card.format.rate) {
        wait_until(poll_player(f).ahead_s > 0.05, g_usleep(200));
        pull_period(f);
    }
    return (QvBuffer){1, f->heard->len - start, {(double *)f->heard->data + start}};
}

static inline void cue(Fixture *f, QvPart part)
{
    qv_recipe_unref(f->programme.recipe);
    f->programme.recipe = qv_recipe_new(f->source, f->mix, part, NULL);
    qv_player_set_programme(f->player, &f->programme);
}

static inline void loop(Fixture *f, int64_t start, int64_t end)
{
    f->programme.loop_start = start;
    f->programme.end = end;
    f->programme.looping = true;
    qv_player_set_programme(f->player, &f->programme);
}

/* In place of the two tones. */
static inline void play_sound(Fixture *f, const QvBuffer *sound, double from_s)
{
    qv_signal_unref(f->source);
    f->source = test_signal(sound);
    cue(f, QV_ORIGINAL);
    qv_player_play(f->player, test_frames(from_s));
}

static inline void set_up(Fixture *f, const void *channels)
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

static inline void tear_down(Fixture *f, const void *unused G_GNUC_UNUSED)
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
static inline void assert_no_click(const Fixture *f)
{
    const double *x = (const double *)f->heard->data;
    for (guint i = 2; i < f->heard->len; i++)
        g_assert_cmpfloat(fabs(x[i] - 2 * x[i - 1] + x[i - 2]), <, 0.006);
}
