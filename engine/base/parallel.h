/* Fork-join loops on one shared pool of threads. Any thread may call these, and loops may nest. */
#pragma once

#include "base/core.h"

typedef void (*QvTask)(int64_t index, void *data);

/* How many threads a loop may use, its caller included; 0 means one a core. */
void qv_parallel_set_threads(int threads);
int qv_parallel_threads(void);

/* From now on the calling thread, and those that help with its loops, give way to playback and
 * drawing. */
void qv_parallel_work_in_background(void);

/* Between these, background loops start no task, for at most `seconds`. A low priority is not
 * enough: the scheduler may leave a core to them while two urgent threads share another. */
void qv_parallel_begin_hurry(double seconds);
void qv_parallel_end_hurry(void);

/* Where long work outside a loop pauses as a loop would. Hold no lock. */
void qv_parallel_give_way(void);

/* Runs task(0) … task(count − 1), started in that order, and returns when all have ended. */
void qv_parallel_for(int64_t count, QvTask task, void *data);
