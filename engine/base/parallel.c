/* The engine locks with pthreads because ThreadSanitizer cannot see into GMutex. */
#include "base/parallel.h"

#include "base/limits.h"
#include "base/worker.h"

#include <pthread.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#define BACKGROUND_NICENESS 12

typedef struct Loop {
    struct Loop *older;
    QvTask task;
    void *data;
    int64_t count, started, ended;
    int helpers; /* how many more pool threads may join */
} Loop;

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t work_added, loop_ended;
    Loop *newest;
    int size;
} Pool;

#define POOL_INIT                                                                                  \
    {                                                                                              \
        PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, PTHREAD_COND_INITIALIZER, NULL, 0     \
    }

/* A thread takes its priority from the one that starts it, so each pool has that of its users. */
static Pool foreground = POOL_INIT, background = POOL_INIT;
static _Thread_local Pool *own_pool = &foreground;
static atomic_int wanted_threads;

static struct {
    pthread_mutex_t lock;
    pthread_cond_t ended;
    atomic_int count;
    double until_s;
} hurry = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, 0, 0};

void qv_parallel_work_in_background(void)
{
    (void)setpriority(PRIO_PROCESS, (id_t)gettid(), BACKGROUND_NICENESS);
    own_pool = &background;
}

void qv_parallel_begin_hurry(double seconds)
{
    pthread_mutex_lock(&hurry.lock);
    hurry.count++;
    hurry.until_s = qv_now_s() + seconds;
    pthread_mutex_unlock(&hurry.lock);
}

void qv_parallel_end_hurry(void)
{
    pthread_mutex_lock(&hurry.lock);
    hurry.count--;
    pthread_cond_broadcast(&hurry.ended);
    pthread_mutex_unlock(&hurry.lock);
}

void qv_parallel_give_way(void)
{
    if (own_pool == &background && hurry.count > 0) {
        pthread_mutex_lock(&hurry.lock);
        while (hurry.count > 0 && qv_now_s() < hurry.until_s)
            qv_cond_wait_for(&hurry.ended, &hurry.lock, hurry.until_s - qv_now_s());
        pthread_mutex_unlock(&hurry.lock);
    }
}

static void run_task(QvTask task, int64_t index, void *data)
{
    qv_parallel_give_way();
    task(index, data);
}

void qv_parallel_set_threads(int threads)
{
    wanted_threads = CLAMP(threads, 0, QV_MAX_THREADS);
}

int qv_parallel_threads(void)
{
    if (wanted_threads == 0) {
        cpu_set_t allowed;
        const bool known = sched_getaffinity(0, sizeof allowed, &allowed) == 0;
        qv_parallel_set_threads(known ? CPU_COUNT(&allowed) : (int)g_get_num_processors());
    }
    return wanted_threads;
}

/* Called and left with the lock held. */
static void run_next_task(Pool *pool, Loop *loop)
{
    const int64_t index = loop->started++;
    pthread_mutex_unlock(&pool->lock);
    run_task(loop->task, index, loop->data);
    pthread_mutex_lock(&pool->lock);
    if (++loop->ended == loop->count)
        pthread_cond_broadcast(&pool->loop_ended);
}

/* The newest loop is served first, so a fresh request overtakes a long job. */
static void *serve(void *data)
{
    Pool *pool = own_pool = data;
    pthread_setname_np(pthread_self(), pool == &background ? "background" : "helper");
    pthread_mutex_lock(&pool->lock);
    for (;;) {
        Loop *loop = pool->newest;
        while (loop && (loop->started == loop->count || loop->helpers == 0))
            loop = loop->older;
        if (!loop) {
            pthread_cond_wait(&pool->work_added, &pool->lock);
            continue;
        }
        loop->helpers--;
        run_next_task(pool, loop);
        loop->helpers++;
    }
    return NULL;
}

static void grow(Pool *pool, int size)
{
    pthread_t thread;
    while (pool->size < size && pthread_create(&thread, NULL, serve, pool) == 0) {
        pthread_detach(thread);
        pool->size++;
    }
}

void qv_parallel_for(int64_t count, QvTask task, void *data)
{
    Pool *pool = own_pool;
    const int helpers = qv_parallel_threads() - 1;
    if (count <= 1 || helpers == 0) {
        for (int64_t i = 0; i < count; i++)
            run_task(task, i, data);
        return;
    }
    pthread_mutex_lock(&pool->lock);
    grow(pool, helpers);
    Loop loop = {
        .older = pool->newest, .task = task, .data = data, .count = count, .helpers = helpers};
    pool->newest = &loop;
    pthread_cond_broadcast(&pool->work_added);
    while (loop.started < count)
        run_next_task(pool, &loop);
    while (loop.ended < count)
        pthread_cond_wait(&pool->loop_ended, &pool->lock);
    Loop **link = &pool->newest;
    while (*link != &loop)
        link = &(*link)->older;
    *link = loop.older;
    pthread_mutex_unlock(&pool->lock);
}
