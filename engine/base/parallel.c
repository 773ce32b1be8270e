/* The engine locks with pthreads because ThreadSanitizer cannot see into GMutex. */
#include "base/parallel.h"

#include "base/limits.h"

#include <pthread.h>
#include <sched.h>

typedef struct Loop {
    struct Loop *older;
    QvTask task;
    void *data;
    int64_t count, started, ended;
    int helpers; /* how many more pool threads may join */
} Loop;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t work_added = PTHREAD_COND_INITIALIZER;
static pthread_cond_t loop_ended = PTHREAD_COND_INITIALIZER;
static Loop *newest;
static int pool_size;
static atomic_int wanted_threads;
static _Thread_local bool alone;

void qv_parallel_work_alone(void)
{
    alone = true;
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
static void run_next_task(Loop *loop)
{
    const int64_t index = loop->started++;
    pthread_mutex_unlock(&lock);
    loop->task(index, loop->data);
    pthread_mutex_lock(&lock);
    if (++loop->ended == loop->count)
        pthread_cond_broadcast(&loop_ended);
}

/* The newest loop is served first, so a fresh request overtakes a long background job. */
static void *serve(void *unused G_GNUC_UNUSED)
{
    pthread_mutex_lock(&lock);
    for (;;) {
        Loop *loop = newest;
        while (loop && (loop->started == loop->count || loop->helpers == 0))
            loop = loop->older;
        if (!loop) {
            pthread_cond_wait(&work_added, &lock);
            continue;
        }
        loop->helpers--;
        run_next_task(loop);
        loop->helpers++;
    }
    return NULL;
}

static void grow_pool(int size)
{
    pthread_t thread;
    while (pool_size < size && pthread_create(&thread, NULL, serve, NULL) == 0) {
        pthread_detach(thread);
        pool_size++;
    }
}

void qv_parallel_for(int64_t count, QvTask task, void *data)
{
    const int helpers = qv_parallel_threads() - 1;
    if (count <= 1 || helpers == 0 || alone) {
        for (int64_t i = 0; i < count; i++)
            task(i, data);
        return;
    }
    pthread_mutex_lock(&lock);
    grow_pool(helpers);
    Loop loop = {.older = newest, .task = task, .data = data, .count = count, .helpers = helpers};
    newest = &loop;
    pthread_cond_broadcast(&work_added);
    while (loop.started < count)
        run_next_task(&loop);
    while (loop.ended < count)
        pthread_cond_wait(&loop_ended, &lock);
    Loop **link = &newest;
    while (*link != &loop)
        link = &(*link)->older;
    *link = loop.older;
    pthread_mutex_unlock(&lock);
}
