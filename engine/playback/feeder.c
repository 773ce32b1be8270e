#include "playback/feeder.h"

#include "base/parallel.h"
#include "base/worker.h"

#define SAFE_S 0.6
#define SLACK_S 0.3
#define HURRY_S 0.3 /* the longest that reaching safety holds up the picture */
#define TICK_US 10000

struct QvFeeder {
    atomic_int refs;
    QvTake *take;
    pthread_mutex_t writing;
    atomic_bool slack, halted;
};

static void release(QvFeeder *feeder)
{
    if (!qv_ref_release(&feeder->refs))
        return;
    qv_take_free(feeder->take);
    pthread_mutex_destroy(&feeder->writing);
    g_free(feeder);
}

static bool write_more(QvFeeder *feeder)
{
    pthread_mutex_lock(&feeder->writing);
    const bool wrote = !feeder->halted &&
                       (!feeder->slack || qv_take_ahead_s(feeder->take) < SLACK_S) &&
                       qv_take_write(feeder->take);
    pthread_mutex_unlock(&feeder->writing);
    return wrote;
}

static void run(void *data)
{
    QvFeeder *feeder = data;
    qv_parallel_begin_hurry(HURRY_S);
    while (!qv_feeder_is_safe(feeder) && write_more(feeder))
        continue;
    qv_parallel_end_hurry();
    while (!feeder->halted && !feeder->take->written_all)
        if (!write_more(feeder))
            g_usleep(TICK_US);
    release(feeder);
}

QvFeeder *qv_feeder_new(QvTake *take)
{
    QvFeeder *feeder = g_new0(QvFeeder, 1);
    feeder->refs = 2;
    feeder->take = take;
    pthread_mutex_init(&feeder->writing, NULL);
    qv_worker_start("feeder", run, feeder);
    return feeder;
}

void qv_feeder_close(QvFeeder *feeder)
{
    feeder->halted = true;
    release(feeder);
}

QvTake *qv_feeder_take(const QvFeeder *feeder)
{
    return feeder->take;
}

bool qv_feeder_is_safe(const QvFeeder *feeder)
{
    return qv_take_ahead_s(feeder->take) >= SAFE_S;
}

void qv_feeder_slacken(QvFeeder *feeder)
{
    feeder->slack = true;
}

void qv_feeder_halt(QvFeeder *feeder)
{
    feeder->halted = true;
    pthread_mutex_lock(&feeder->writing);
    pthread_mutex_unlock(&feeder->writing);
}
