#include "base/cache.h"

#include "base/parallel.h"

typedef struct {
    QvKept kept;
    QvCache *cache;
    uint64_t key;
    int64_t bytes;
    int users;
    bool listed, making;
    GList link; /* in `idle`, while it has no users */
} Entry;

static Entry *new_entry(QvCache *cache, uint64_t key)
{
    Entry *entry = g_new(Entry, 1);
    *entry = (Entry){.cache = cache, .key = key, .users = 1, .link.data = entry};
    return entry;
}

static void free_entries(GQueue *entries)
{
    for (const GList *link = NULL; (link = g_queue_pop_tail_link(entries));) {
        Entry *entry = link->data;
        if (entry->kept.value)
            entry->cache->free_value(entry->kept.value);
        g_free(entry);
    }
}

void qv_cache_clear(QvCache *cache)
{
    free_entries(&cache->idle);
    g_clear_pointer(&cache->entries, g_hash_table_unref);
    pthread_cond_destroy(&cache->made);
    pthread_mutex_destroy(&cache->lock);
}

void qv_kept_release(QvKept *kept)
{
    if (!kept)
        return;
    Entry *entry = (Entry *)kept;
    QvCache *cache = entry->cache;
    GQueue dropped = G_QUEUE_INIT;
    pthread_mutex_lock(&cache->lock);
    if (--entry->users == 0) {
        g_queue_push_head_link(entry->listed ? &cache->idle : &dropped, &entry->link);
        cache->room_bytes -= entry->listed ? entry->bytes : 0;
    }
    /* The newest stays whatever its size, or a reader of small pieces would make it for each. */
    while (cache->room_bytes < 0 && cache->idle.length > 1) {
        Entry *oldest = g_queue_pop_tail_link(&cache->idle)->data;
        cache->room_bytes += oldest->bytes;
        g_hash_table_remove(cache->entries, &oldest->key);
        g_queue_push_head_link(&dropped, &oldest->link);
    }
    pthread_mutex_unlock(&cache->lock);
    for (const GList *link = dropped.head; cache->drop && link; link = link->next)
        cache->drop(((const Entry *)link->data)->key, ((const Entry *)link->data)->kept.value);
    free_entries(&dropped);
}

/* These two need the lock. */
static Entry *find(QvCache *cache, uint64_t key)
{
    if (!cache->entries)
        cache->entries = g_hash_table_new(g_int64_hash, g_int64_equal);
    return g_hash_table_lookup(cache->entries, &key);
}

static QvKept *use(Entry *entry)
{
    if (!entry || entry->making)
        return NULL;
    if (entry->users++ == 0) {
        g_queue_unlink(&entry->cache->idle, &entry->link);
        entry->cache->room_bytes += entry->bytes;
    }
    return &entry->kept;
}

QvKept *qv_cache_peek(QvCache *cache, uint64_t key)
{
    pthread_mutex_lock(&cache->lock);
    QvKept *kept = use(find(cache, key));
    pthread_mutex_unlock(&cache->lock);
    return kept;
}

/* The lock is held, but let go of meanwhile. */
static QvKept *add(QvCache *cache, uint64_t key, QvMaker make, const void *data)
{
    Entry *entry = new_entry(cache, key);
    entry->listed = entry->making = true;
    g_hash_table_insert(cache->entries, &entry->key, entry);
    pthread_mutex_unlock(&cache->lock);
    const QvMade made = make(data);
    pthread_mutex_lock(&cache->lock);
    entry->kept.value = made.value;
    entry->bytes = made.bytes + (int64_t)sizeof *entry;
    entry->making = false;
    pthread_cond_broadcast(&cache->made);
    return &entry->kept;
}

/* As for add. */
static Entry *find_made(QvCache *cache, uint64_t key)
{
    Entry *entry = NULL;
    while ((entry = find(cache, key)) && entry->making)
        pthread_cond_wait(&cache->made, &cache->lock);
    return entry;
}

QvKept *qv_cache_get(QvCache *cache, uint64_t key, QvMaker make, const void *data)
{
    pthread_mutex_lock(&cache->lock);
    Entry *entry = find_made(cache, key);
    QvKept *kept = entry ? use(entry) : add(cache, key, make, data);
    pthread_mutex_unlock(&cache->lock);
    return kept;
}

typedef struct {
    QvCache *cache;
    const QvOrder *orders;
    QvMaker make;
} Filling;

static void fill_order(int64_t index, void *data)
{
    const Filling *filling = data;
    const QvOrder *order = &filling->orders[index];
    QvCache *cache = filling->cache;
    pthread_mutex_lock(&cache->lock);
    Entry *entry = find(cache, order->key);
    QvKept *kept = entry ? use(entry) : add(cache, order->key, filling->make, order->data);
    pthread_mutex_unlock(&cache->lock);
    qv_kept_release(kept);
}

void qv_cache_fill(QvCache *cache, const QvOrder *orders, int64_t count, QvMaker make)
{
    if (count == 0)
        return;
    qv_parallel_for(count, fill_order, &(Filling){cache, orders, make});
    pthread_mutex_lock(&cache->lock);
    for (int64_t i = 0; i < count; i++)
        find_made(cache, orders[i].key);
    pthread_mutex_unlock(&cache->lock);
}

QvKept *qv_cache_borrow(QvCache *cache, uint64_t key, QvMaker make, const void *data)
{
    QvKept *kept = qv_cache_peek(cache, key);
    if (!kept) {
        kept = &new_entry(cache, key)->kept;
        kept->value = make(data).value;
    }
    return kept;
}
