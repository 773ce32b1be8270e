/* Samples that are dear to compute, kept by key up to a budget; the least recently used go first.
 * Any thread may call these. */
#pragma once

#include "base/buffer.h"

typedef struct QvCache QvCache;

QvCache *qv_cache_new(int64_t budget_bytes);
void qv_cache_free(QvCache *cache);

/* As qv_buffer_copy_at, from the samples under `key`. Returns whether there are any. */
bool qv_cache_copy_at(QvCache *cache, int64_t key, const QvBuffer *out, int64_t out_start,
                      int64_t in_start);

/* Takes over `samples`. A key always stands for the same samples. */
void qv_cache_add(QvCache *cache, int64_t key, QvBuffer *samples);
