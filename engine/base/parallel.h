/* Fork-join loops on one shared pool of threads. Any thread may call these, and loops may nest. */
#pragma once

#include "base/core.h"

typedef void (*QvTask)(int64_t index, void *data);

/* How many threads a loop may use, its caller included; 0 means one a core. */
void qv_parallel_set_threads(int threads);
int qv_parallel_threads(void);

/* Makes the calling thread run its loops alone from now on, for work that is in no hurry. */
void qv_parallel_work_alone(void);

/* Runs task(0) … task(count − 1), started in that order, and returns when all have ended. */
void qv_parallel_for(int64_t count, QvTask task, void *data);
