#include "base/worker.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t one_ended = PTHREAD_COND_INITIALIZER;
static int running;

typedef struct {
    const char *name;
    void (*run)(void *data);
    void *data;
} Start;

static void *run_worker(void *data)
{
    const Start start = *(Start *)data;
    g_free(data);
    pthread_setname_np(pthread_self(), start.name);
    start.run(start.data);
    pthread_mutex_lock(&lock);
    running--;
    pthread_cond_broadcast(&one_ended);
    pthread_mutex_unlock(&lock);
    return NULL;
}

void qv_worker_start(const char *name, void (*run)(void *data), void *data)
{
    const Start start = {name, run, data};
    pthread_t thread;
    pthread_mutex_lock(&lock);
    running++;
    pthread_mutex_unlock(&lock);
    const int failure = pthread_create(&thread, NULL, run_worker, g_memdup2(&start, sizeof start));
    if (failure)
        g_error("cannot start a thread: %s", g_strerror(failure));
    pthread_detach(thread);
}

void qv_cond_wait_for(pthread_cond_t *condition, pthread_mutex_t *mutex, double seconds)
{
    const int64_t until = g_get_real_time() + (int64_t)(seconds * G_USEC_PER_SEC);
    const struct timespec deadline = {until / G_USEC_PER_SEC, until % G_USEC_PER_SEC * 1000};
    pthread_cond_timedwait(condition, mutex, &deadline);
}

bool qv_workers_wait(double seconds)
{
    const double deadline = qv_now_s() + seconds;
    pthread_mutex_lock(&lock);
    while (running > 0 && qv_now_s() < deadline)
        qv_cond_wait_for(&one_ended, &lock, deadline - qv_now_s());
    const bool all = running == 0;
    pthread_mutex_unlock(&lock);
    return all;
}
