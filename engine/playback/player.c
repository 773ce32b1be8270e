#include "playback/player.h"

#include "playback/lane.h"
#include "playback/mixer.h"

#define LINGER_S 2.0 /* the device stays open this long after the last sound */
#define STALL_S 4.0
#define TICK_S 0.01

/* What the owner wants. */
typedef struct {
    QvRequest requests[QV_LANES];
    char *device;
    double asked_s, open_until_s;
} Wish;

struct QvPlayer {
    atomic_int refs;
    const QvDriver *driver;
    QvMixer mixer;

    pthread_mutex_t lock; /* over this group */
    pthread_cond_t wake;
    QvNotify notify;
    void *notify_data;
    Wish wish;
    bool closed, reopen, search;
    char **devices;
    char *problem;
    double switch_s;
    const QvTake *newest[QV_LANES]; /* for the owner; set before a lane can free the one before */

    /* The owner's. */
    int64_t seen_callbacks;
    double seen_s;

    /* The worker's. */
    void *stream;
    int stream_source_rate;
    QvLane lanes[QV_LANES];
};

static void release(QvPlayer *player)
{
    if (!qv_ref_release(&player->refs))
        return;
    for (int i = 0; i < QV_LANES; i++) {
        qv_programme_clear(&player->wish.requests[i].programme);
        qv_lane_clear(&player->lanes[i]);
    }
    g_free(player->wish.device);
    g_strfreev(player->devices);
    g_free(player->problem);
    pthread_cond_destroy(&player->wake);
    pthread_mutex_destroy(&player->lock);
    g_free(player);
}

static bool is_sounding(const Wish *wish)
{
    return wish->requests[QV_LANE_MUSIC].playing || wish->requests[QV_LANE_AUDITION].playing;
}

static bool wants_device(const Wish *wish)
{
    return is_sounding(wish) || qv_now_s() < wish->open_until_s;
}

/* With the lock held. */
static void give_up(QvPlayer *player, const char *problem)
{
    g_free(player->problem);
    player->problem = g_strdup(problem);
    for (int i = 0; i < QV_LANES; i++)
        player->wish.requests[i].playing = false;
    player->wish.open_until_s = 0;
}

/* The recording's own rate is tried first; otherwise the take resamples and mixes down. */
static bool open_device(QvPlayer *player, const char *device, int source_rate, GError **error)
{
    const int rates[] = {source_rate, 48000, 44100, 96000, 192000, 32000, 22050, 16000, 8000};
    g_autoptr(GError) cause = NULL;
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(rates) && (!cause || cause->code == QV_ERROR_ARGUMENT);
         i++) {
        const QvStreamFormat format = {rates[i / 2], i % 2 ? 1 : 2};
        double latency_s = 0;
        g_clear_error(&cause);
        qv_mixer_reset(&player->mixer, format);
        player->stream =
            player->driver->open(device, format, qv_mixer_run, &player->mixer, &latency_s, &cause);
        player->mixer.latency_s = latency_s;
        player->stream_source_rate = source_rate;
        if (player->stream)
            return true;
    }
    if (device && cause->code == QV_ERROR_MISSING)
        return open_device(player, NULL, source_rate, error);
    g_propagate_error(error, g_steal_pointer(&cause));
    return false;
}

static void close_device(QvPlayer *player)
{
    if (player->stream)
        player->driver->close(player->stream);
    player->stream = NULL;
    pthread_mutex_lock(&player->lock);
    memset(player->newest, 0, sizeof player->newest);
    pthread_mutex_unlock(&player->lock);
    for (int i = 0; i < QV_LANES; i++)
        qv_lane_empty(&player->lanes[i]);
}

/* The music goes first. */
static bool serve_lanes(QvPlayer *player, const Wish *wish)
{
    for (int i = 0; i < QV_LANES; i++) {
        QvLane *lane = &player->lanes[i];
        qv_lane_tidy(lane);
        if (qv_lane_is_due(lane, &wish->requests[i])) {
            qv_lane_start(lane, &wish->requests[i], player->mixer.format);
            return true;
        }
    }
    return false;
}

/* Does one thing, without the lock. Returns whether there may be more to do at once. */
static bool work(QvPlayer *player, const Wish *wish, bool reopen, GError **error)
{
    const QvRequest *music = &wish->requests[QV_LANE_MUSIC];
    const int rate =
        music->programme.recipe ? qv_recipe_source(music->programme.recipe)->rate : 48000;
    const bool wanted = wants_device(wish);
    if (player->stream && !player->driver->is_alive(player->stream)) {
        close_device(player);
        return music->playing &&
               qv_fail(error, QV_ERROR_FAILED, _("the audio device has gone away"));
    }
    if (!wanted || reopen || (music->playing && rate != player->stream_source_rate))
        close_device(player);
    return wanted && (player->stream || open_device(player, wish->device, rate, error)) &&
           serve_lanes(player, wish);
}

/* Called and left with the lock held. */
static void search_devices(QvPlayer *player)
{
    player->search = false;
    pthread_mutex_unlock(&player->lock);
    char **devices = player->driver->list(!player->stream);
    pthread_mutex_lock(&player->lock);
    g_strfreev(player->devices);
    player->devices = devices;
    if (!player->closed)
        player->notify(player->notify_data);
}

/* Called and left with the lock held. */
static void serve(QvPlayer *player)
{
    Wish wish = player->wish;
    const bool reopen = player->reopen;
    const QvLane *music = &player->lanes[QV_LANE_MUSIC];
    const int served = music->served_edition;
    g_autofree char *device = g_strdup(wish.device);
    wish.device = device;
    g_autoptr(GError) error = NULL;
    for (int i = 0; i < QV_LANES; i++)
        qv_programme_copy(&wish.requests[i].programme, &player->wish.requests[i].programme);
    player->reopen = false;
    pthread_mutex_unlock(&player->lock);
    bool more = work(player, &wish, reopen, &error);
    for (int i = 0; i < QV_LANES; i++)
        qv_programme_clear(&wish.requests[i].programme);
    pthread_mutex_lock(&player->lock);

    for (int i = 0; i < QV_LANES; i++) {
        player->newest[i] = player->lanes[i].newest;
        more = more || player->wish.requests[i].edition != wish.requests[i].edition;
    }
    if (music->served_edition != served &&
        music->served_edition == player->wish.requests[QV_LANE_MUSIC].edition)
        player->switch_s = qv_now_s() - wish.asked_s;
    if (error)
        give_up(player, error->message);
    if (more || player->closed || player->search ||
        (wants_device(&player->wish) && !player->stream))
        return;
    if (player->stream)
        qv_cond_wait_for(&player->wake, &player->lock, TICK_S);
    else
        pthread_cond_wait(&player->wake, &player->lock);
}

static void run_worker(void *data)
{
    QvPlayer *player = data;
    pthread_mutex_lock(&player->lock);
    while (!player->closed) {
        if (player->search)
            search_devices(player);
        else
            serve(player);
    }
    pthread_mutex_unlock(&player->lock);
    close_device(player);
    release(player);
}

QvPlayer *qv_player_new(const QvDriver *driver, QvNotify notify, void *data)
{
    QvPlayer *player = g_new0(QvPlayer, 1);
    player->refs = 2;
    player->driver = driver;
    pthread_mutex_init(&player->lock, NULL);
    pthread_cond_init(&player->wake, NULL);
    player->notify = notify;
    player->notify_data = data;
    for (int i = 0; i < QV_LANES; i++)
        qv_lane_init(&player->lanes[i], &player->mixer.decks[i]);
    qv_worker_start("player", run_worker, player);
    return player;
}

static Wish *begin_change(QvPlayer *player)
{
    pthread_mutex_lock(&player->lock);
    if (!is_sounding(&player->wish))
        player->seen_s = qv_now_s();
    return &player->wish;
}

static void end_change(QvPlayer *player, bool new_music)
{
    if (new_music) {
        player->wish.requests[QV_LANE_MUSIC].edition++;
        player->wish.asked_s = qv_now_s();
        player->switch_s = 0;
    }
    pthread_cond_signal(&player->wake);
    pthread_mutex_unlock(&player->lock);
}

void qv_player_close(QvPlayer *player)
{
    if (!player)
        return;
    begin_change(player);
    player->closed = true;
    end_change(player, false);
    release(player);
}

void qv_player_set_device(QvPlayer *player, const char *name)
{
    Wish *wish = begin_change(player);
    g_free(wish->device);
    wish->device = g_strdup(name);
    player->reopen = true;
    end_change(player, true);
}

void qv_player_find_devices(QvPlayer *player)
{
    begin_change(player);
    player->search = true;
    end_change(player, false);
}

char **qv_player_devices(QvPlayer *player)
{
    pthread_mutex_lock(&player->lock);
    char **devices = g_strdupv(player->devices);
    pthread_mutex_unlock(&player->lock);
    return devices;
}

void qv_player_set_programme(QvPlayer *player, const QvProgramme *programme)
{
    QvRequest *music = &begin_change(player)->requests[QV_LANE_MUSIC];
    qv_programme_clear(&music->programme);
    qv_programme_copy(&music->programme, programme);
    end_change(player, music->playing);
}

static void play(QvRequest *request, int64_t frame)
{
    request->playing = request->programme.recipe != NULL;
    request->frame = frame;
    request->serial++;
}

void qv_player_play(QvPlayer *player, int64_t frame)
{
    play(&begin_change(player)->requests[QV_LANE_MUSIC], frame);
    end_change(player, true);
}

static void stop(Wish *wish, int lane)
{
    if (wish->requests[lane].playing)
        wish->open_until_s = qv_now_s() + LINGER_S;
    wish->requests[lane].playing = false;
    wish->requests[lane].serial++;
}

void qv_player_stop(QvPlayer *player)
{
    stop(begin_change(player), QV_LANE_MUSIC);
    end_change(player, true);
}

void qv_player_audition(QvPlayer *player, QvRecipe *recipe, int64_t start, int64_t end)
{
    Wish *wish = begin_change(player);
    QvRequest *audition = &wish->requests[QV_LANE_AUDITION];
    QvProgramme programme = {.recipe = recipe,
                             .end = recipe ? CLAMP(end, 0, qv_recipe_source(recipe)->frames) : 0};
    memcpy(programme.channel_map, wish->requests[QV_LANE_MUSIC].programme.channel_map,
           sizeof programme.channel_map);
    stop(wish, QV_LANE_AUDITION);
    qv_programme_clear(&audition->programme);
    qv_programme_copy(&audition->programme, &programme);
    play(audition, MAX(start, 0));
    audition->edition++;
    end_change(player, false);
}

void qv_player_sound_key(QvPlayer *player, double hz)
{
    begin_change(player)->open_until_s = qv_now_s() + LINGER_S;
    player->mixer.tone_hz = hz;
    player->mixer.tone_serial++;
    end_change(player, false);
}

static double seconds_waiting(const QvPlayer *player, int lane)
{
    const QvRequest *request = &player->wish.requests[lane];
    const QvTake *take = player->newest[lane];
    if (!request->playing)
        return INFINITY;
    return take && take->serial == request->serial ? qv_take_ahead_s(take) : 0;
}

QvPlayerStatus qv_player_poll(QvPlayer *player)
{
    QvMixer *mixer = &player->mixer;
    Wish *wish = begin_change(player);
    const QvDeck *deck = &mixer->decks[QV_LANE_MUSIC];
    const QvRequest *music = &wish->requests[QV_LANE_MUSIC];
    const int64_t position = deck->position_serial == music->serial ? deck->position : music->frame;
    if (mixer->callbacks != player->seen_callbacks) {
        player->seen_callbacks = mixer->callbacks;
        player->seen_s = qv_now_s();
    }
    if (is_sounding(wish) && qv_now_s() - player->seen_s > STALL_S)
        give_up(player, _("the audio device is not responding"));
    for (int i = 0; i < QV_LANES; i++)
        if (wish->requests[i].playing && mixer->decks[i].ended_serial == wish->requests[i].serial)
            stop(wish, i);
    const float left = atomic_exchange(&mixer->peak[0], 0);
    const float right = atomic_exchange(&mixer->peak[1], 0);
    const QvPlayerStatus status = {
        .playing = music->playing,
        .auditioning = wish->requests[QV_LANE_AUDITION].playing,
        .busy = wants_device(wish),
        .position = position,
        .problem = g_steal_pointer(&player->problem),
        .peak = {left, right},
        .clipped = left > 1 || right > 1,
        .underruns = deck->underruns,
        .ahead_s =
            fmin(seconds_waiting(player, QV_LANE_MUSIC), seconds_waiting(player, QV_LANE_AUDITION)),
        .switch_s = player->switch_s,
    };
    pthread_mutex_unlock(&player->lock);
    return status;
}
