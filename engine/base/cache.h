/* Values that are dear to make, kept by key. A key always stands for the same value. What is in use
 * stays; of the rest, the most recently used stay within a budget. Any thread may call these. */
#pragma once

#include "base/core.h"

#include <pthread.h>

/* The fields are the cache's own, but for `drop`. */
typedef struct {
    int64_t room_bytes;
    GDestroyNotify free_value;
    void (*drop)(uint64_t key, const void *value); /* optional: sees what is pushed out */
    pthread_mutex_t lock;
    pthread_cond_t made;
    GHashTable *entries;
    GQueue idle; /* the most recently used first */
} QvCache;

#define QV_CACHE_FIELDS(budget_bytes, free)                                                        \
    .room_bytes = (budget_bytes), .free_value = (GDestroyNotify)(free),                            \
    .lock = PTHREAD_MUTEX_INITIALIZER, .made = PTHREAD_COND_INITIALIZER

/* Nothing of it may be in use. */
void qv_cache_clear(QvCache *cache);

/* One use of a value, which others may be using too. */
typedef struct {
    void *value;
} QvKept;

void qv_kept_release(QvKept *kept);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvKept, qv_kept_release)

typedef struct {
    void *value; /* may be NULL */
    int64_t bytes;
} QvMade;

typedef QvMade (*QvMaker)(const void *data);

/* NULL if the value is not there yet. */
QvKept *qv_cache_peek(QvCache *cache, uint64_t key);

/* Makes the value if it is not there, or waits for the thread that is making it. */
QvKept *qv_cache_get(QvCache *cache, uint64_t key, QvMaker make, const void *data);

typedef struct {
    uint64_t key;
    const void *data; /* for the maker */
} QvOrder;

/* Makes those of the values that are not there, on all cores, and waits for them. What another
 * thread is making is passed over until the end, so threads with the same list share it out. */
void qv_cache_fill(QvCache *cache, const QvOrder *orders, int64_t count, QvMaker make);

/* For work that passes over much only once: it takes what is there, and makes the rest for itself,
 * so it pushes nothing out and nobody waits for it. */
QvKept *qv_cache_borrow(QvCache *cache, uint64_t key, QvMaker make, const void *data);

/* Either of the last two. */
typedef QvKept *(*QvCacheUse)(QvCache *cache, uint64_t key, QvMaker make, const void *data);
