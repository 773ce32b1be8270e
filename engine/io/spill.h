/* A scratch file for what no longer fits in memory and is dear to make again, as when each stem of
 * a long recording needs the same shares. It is bounded, ends with the process, and may forget
 * anything. Any thread may call these. */
#pragma once

#include "base/core.h"

/* A key always stands for the same bytes. */
void qv_spill_put(uint64_t key, const void *bytes, size_t size);

/* NULL if they are not there. Free them with g_free. */
void *qv_spill_get(uint64_t key);
