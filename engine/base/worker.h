/* Long-lived background threads. Nobody joins one, so a slow or hung worker never holds up its
 * owner: the worker keeps a reference to what it uses, and ends when told to. */
#pragma once

#include "base/core.h"

#include <pthread.h>

/* Tells the owner that there is news. Runs on the worker, under its lock: it must only wake. */
typedef void (*QvNotify)(void *data);

void qv_worker_start(const char *name, void (*run)(void *data), void *data);

/* Waits for all workers to end, as the program exits. False if some have not. */
bool qv_workers_wait(double seconds);

/* pthread_cond_wait for at most `seconds`. */
void qv_cond_wait_for(pthread_cond_t *condition, pthread_mutex_t *mutex, double seconds);

static inline double qv_now_s(void)
{
    return (double)g_get_monotonic_time() / G_USEC_PER_SEC;
}
