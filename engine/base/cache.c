#include "base/cache.h"

#include <pthread.h>

typedef struct {
    int64_t key;
    QvBuffer *samples;
} Entry;

struct QvCache {
    pthread_mutex_t lock;
    GQueue recent; /* of Entry, the most recently used first */
    int64_t room_bytes;
};

static int64_t bytes_of(const QvBuffer *samples)
{
    return (int64_t)sizeof *samples + samples->channels * samples->frames * (int64_t)sizeof(double);
}

static void free_entry(void *entry)
{
    qv_buffer_free(((Entry *)entry)->samples);
    g_free(entry);
}

QvCache *qv_cache_new(int64_t budget_bytes)
{
    QvCache *cache = g_new0(QvCache, 1);
    pthread_mutex_init(&cache->lock, NULL);
    cache->room_bytes = budget_bytes;
    return cache;
}

void qv_cache_free(QvCache *cache)
{
    g_queue_clear_full(&cache->recent, free_entry);
    pthread_mutex_destroy(&cache->lock);
    g_free(cache);
}

/* With the lock held. */
static const Entry *touch(QvCache *cache, int64_t key)
{
    for (GList *link = cache->recent.head; link; link = link->next) {
        if (((const Entry *)link->data)->key == key) {
            g_queue_unlink(&cache->recent, link);
            g_queue_push_head_link(&cache->recent, link);
            return link->data;
        }
    }
    return NULL;
}

bool qv_cache_copy_at(QvCache *cache, int64_t key, const QvBuffer *out, int64_t out_start,
                      int64_t in_start)
{
    pthread_mutex_lock(&cache->lock);
    const Entry *entry = touch(cache, key);
    if (entry)
        qv_buffer_copy_at(out, out_start, entry->samples, in_start);
    pthread_mutex_unlock(&cache->lock);
    return entry != NULL;
}

void qv_cache_add(QvCache *cache, int64_t key, QvBuffer *samples)
{
    pthread_mutex_lock(&cache->lock);
    if (touch(cache, key)) {
        qv_buffer_free(samples);
    } else {
        g_queue_push_head(&cache->recent, g_memdup2(&(Entry){key, samples}, sizeof(Entry)));
        cache->room_bytes -= bytes_of(samples);
    }
    while (cache->room_bytes < 0) {
        Entry *oldest = g_queue_pop_tail(&cache->recent);
        cache->room_bytes += bytes_of(oldest->samples);
        free_entry(oldest);
    }
    pthread_mutex_unlock(&cache->lock);
}
