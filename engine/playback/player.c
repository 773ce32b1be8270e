#include "playback/player.h"

#include "base/parallel.h"
#include "playback/mixer.h"

#define PRIMED_S 0.15 /* rendered before a take is handed over */
#define SAFE_S 0.6    /* rendered before the worker turns to the next request */
#define LINGER_S 2.0  /* the device stays open this long after the last sound */
#define STALL_S 4.0
#define HURRY_S 0.3 /* the longest that priming holds up the picture */
#define TICK_S 0.01

/* What the owner wants. */
typedef struct {
    QvProgramme programme;
    char *device;
    bool playing;
    int64_t frame;
    int serial;  /* counts requests to play and to stop */
    int edition; /* counts those and changes of programme */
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
    QvTake *newest; /* only the worker changes it, so that may read it without the lock */

    /* The owner's. */
    int64_t seen_callbacks;
    double seen_s;

    /* The worker's. */
    void *stream;
    int stream_source_rate;
    GPtrArray *takes; /* the newest last */
    int served_edition;
};

static void release(QvPlayer *player)
{
    if (!qv_ref_release(&player->refs))
        return;
    qv_programme_clear(&player->wish.programme);
    g_free(player->wish.device);
    g_strfreev(player->devices);
    g_free(player->problem);
    g_ptr_array_unref(player->takes);
    pthread_cond_destroy(&player->wake);
    pthread_mutex_destroy(&player->lock);
    g_free(player);
}

/* With the lock held. */
static void give_up(QvPlayer *player, const char *problem)
{
    g_free(player->problem);
    player->problem = g_strdup(problem);
    player->wish.playing = false;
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

static void set_newest(QvPlayer *player, QvTake *take)
{
    pthread_mutex_lock(&player->lock);
    player->newest = take;
    pthread_mutex_unlock(&player->lock);
}

static void close_device(QvPlayer *player)
{
    if (player->stream)
        player->driver->close(player->stream);
    player->stream = NULL;
    player->served_edition = 0;
    set_newest(player, NULL);
    g_ptr_array_set_size(player->takes, 0);
}

static double seconds_ahead(const QvTake *take, int64_t count)
{
    return (double)(take->written - count) / take->format.rate;
}

static void start_take(QvPlayer *player, const Wish *wish)
{
    QvTake *old = player->newest;
    const bool carry_on = wish->playing && old && old->serial == wish->serial;
    const int64_t from = carry_on ? old->read : -1;
    /* A stream opened afresh in mid-play goes on from what was last heard. */
    const int64_t start =
        player->mixer.position_serial == wish->serial ? player->mixer.position : wish->frame;
    QvTake *take =
        qv_take_new(wish->playing ? &wish->programme : NULL,
                    carry_on ? qv_take_position(old, from) : start, player->mixer.format);
    take->carries_on_from = from;
    take->serial = wish->serial;
    while (seconds_ahead(take, carry_on ? old->read - from : 0) < PRIMED_S) {
        /* Until it is handed over, the reading end is the worker's to move. */
        take->read = carry_on ? MIN(old->read - from, take->written) : 0;
        if (!qv_take_write(take))
            break;
    }
    g_ptr_array_add(player->takes, take);
    set_newest(player, take);
    player->mixer.next = take;
    player->served_edition = wish->edition;
    if (old)
        qv_take_stop_writing(old);
}

/* Does one thing, without the lock. Returns whether there may be more to do at once. */
static bool work(QvPlayer *player, const Wish *wish, bool reopen, GError **error)
{
    const int rate =
        wish->programme.recipe ? qv_recipe_source(wish->programme.recipe)->rate : 48000;
    const bool wanted = wish->playing || qv_now_s() < wish->open_until_s;
    if (player->stream && !player->driver->is_alive(player->stream)) {
        close_device(player);
        return wish->playing &&
               qv_fail(error, QV_ERROR_FAILED, _("the audio device has gone away"));
    }
    if (!wanted || reopen || (wish->playing && rate != player->stream_source_rate))
        close_device(player);
    if (!wanted || (!player->stream && !open_device(player, wish->device, rate, error)))
        return false;

    while (player->takes->len > 0 && ((QvTake *)player->takes->pdata[0])->retired)
        g_ptr_array_remove_index(player->takes, 0);
    QvTake *take = player->newest;
    const bool safe = !take || !take->writer || take->serial != wish->serial ||
                      seconds_ahead(take, take->read) >= SAFE_S;
    if (wish->edition != player->served_edition && safe && !player->mixer.next) {
        qv_parallel_begin_hurry(HURRY_S);
        start_take(player, wish);
        qv_parallel_end_hurry();
        return true;
    }
    return take && qv_take_write(take);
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
    const int served = player->served_edition;
    g_autofree char *device = g_strdup(wish.device);
    wish.device = device;
    g_autoptr(GError) error = NULL;
    qv_programme_copy(&wish.programme, &player->wish.programme);
    player->reopen = false;
    pthread_mutex_unlock(&player->lock);
    const bool more = work(player, &wish, reopen, &error);
    qv_programme_clear(&wish.programme);
    pthread_mutex_lock(&player->lock);

    if (player->served_edition != served && player->served_edition == player->wish.edition)
        player->switch_s = qv_now_s() - wish.asked_s;
    if (error)
        give_up(player, error->message);
    const bool wanted = player->wish.playing || qv_now_s() < player->wish.open_until_s;
    if (more || player->closed || player->search || player->wish.edition != wish.edition ||
        (wanted && !player->stream))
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
    player->takes = g_ptr_array_new_with_free_func((GDestroyNotify)qv_take_free);
    qv_worker_start("player", run_worker, player);
    return player;
}

static Wish *begin_change(QvPlayer *player)
{
    pthread_mutex_lock(&player->lock);
    if (!player->wish.playing && qv_now_s() >= player->wish.open_until_s)
        player->seen_s = qv_now_s();
    return &player->wish;
}

static void end_change(QvPlayer *player, bool new_sound)
{
    if (new_sound) {
        player->wish.edition++;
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
    Wish *wish = begin_change(player);
    qv_programme_clear(&wish->programme);
    qv_programme_copy(&wish->programme, programme);
    end_change(player, wish->playing);
}

void qv_player_play(QvPlayer *player, int64_t frame)
{
    Wish *wish = begin_change(player);
    wish->playing = wish->programme.recipe != NULL;
    wish->frame = frame;
    wish->serial++;
    end_change(player, true);
}

static void stop(Wish *wish)
{
    if (wish->playing)
        wish->open_until_s = qv_now_s() + LINGER_S;
    wish->playing = false;
    wish->serial++;
}

void qv_player_stop(QvPlayer *player)
{
    stop(begin_change(player));
    end_change(player, true);
}

void qv_player_sound_key(QvPlayer *player, double hz)
{
    begin_change(player)->open_until_s = qv_now_s() + LINGER_S;
    player->mixer.tone_hz = hz;
    player->mixer.tone_serial++;
    end_change(player, false);
}

static double seconds_waiting(const QvPlayer *player)
{
    const QvTake *take = player->newest;
    return !take ? 0 : take->written_all ? INFINITY : seconds_ahead(take, take->read);
}

QvPlayerStatus qv_player_poll(QvPlayer *player)
{
    const QvMixer *mixer = &player->mixer;
    Wish *wish = begin_change(player);
    const int64_t position = mixer->position_serial == wish->serial ? mixer->position : wish->frame;
    if (mixer->callbacks != player->seen_callbacks) {
        player->seen_callbacks = mixer->callbacks;
        player->seen_s = qv_now_s();
    }
    if (wish->playing && qv_now_s() - player->seen_s > STALL_S)
        give_up(player, _("the audio device is not responding"));
    if (wish->playing && mixer->ended_serial == wish->serial)
        stop(wish);
    const QvPlayerStatus status = {
        .playing = wish->playing,
        .busy = wish->playing || qv_now_s() < wish->open_until_s,
        .position = position,
        .problem = g_steal_pointer(&player->problem),
        .underruns = mixer->underruns,
        .ahead_s = seconds_waiting(player),
        .switch_s = player->switch_s,
    };
    pthread_mutex_unlock(&player->lock);
    return status;
}
