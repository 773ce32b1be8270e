#include "analysis/share/store.h"

#include <pthread.h>

typedef struct {
    uint64_t key;
    QvSlab *slab; /* NULL while it is being made */
    int64_t bytes;
    GList link; /* in `recent`, once it is made */
} Entry;

struct QvSlabStore {
    uint64_t serial;
    pthread_mutex_t lock;
    pthread_cond_t added;
    GHashTable *entries;
    GQueue recent; /* the most recently used first */
    int64_t room_bytes;
};

static void free_entry(void *entry)
{
    qv_slab_unref(((Entry *)entry)->slab);
    g_free(entry);
}

QvSlabStore *qv_slab_store_new(int64_t budget_bytes)
{
    static _Atomic uint64_t serials;
    QvSlabStore *store = g_new0(QvSlabStore, 1);
    store->serial = ++serials;
    pthread_mutex_init(&store->lock, NULL);
    pthread_cond_init(&store->added, NULL);
    store->entries = g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, free_entry);
    store->room_bytes = budget_bytes;
    return store;
}

uint64_t qv_slab_store_serial(const QvSlabStore *store)
{
    return store->serial;
}

void qv_slab_store_free(void *data)
{
    QvSlabStore *store = data;
    g_hash_table_unref(store->entries);
    pthread_cond_destroy(&store->added);
    pthread_mutex_destroy(&store->lock);
    g_free(store);
}

/* With the lock held. */
static QvSlab *use(QvSlabStore *store, Entry *entry)
{
    if (!entry || !entry->slab)
        return NULL;
    g_queue_unlink(&store->recent, &entry->link);
    g_queue_push_head_link(&store->recent, &entry->link);
    return qv_slab_ref(entry->slab);
}

QvSlab *qv_slab_store_peek(QvSlabStore *store, uint64_t key)
{
    pthread_mutex_lock(&store->lock);
    QvSlab *slab = use(store, g_hash_table_lookup(store->entries, &key));
    pthread_mutex_unlock(&store->lock);
    return slab;
}

QvSlab *qv_slab_store_claim(QvSlabStore *store, uint64_t key)
{
    pthread_mutex_lock(&store->lock);
    Entry *entry = g_hash_table_lookup(store->entries, &key);
    while (entry && !entry->slab) {
        pthread_cond_wait(&store->added, &store->lock);
        entry = g_hash_table_lookup(store->entries, &key);
    }
    QvSlab *slab = use(store, entry);
    if (!entry) {
        entry = g_new0(Entry, 1);
        entry->key = key;
        entry->link.data = entry;
        g_hash_table_insert(store->entries, &entry->key, entry);
    }
    pthread_mutex_unlock(&store->lock);
    return slab;
}

void qv_slab_store_add(QvSlabStore *store, uint64_t key, QvSlab *slab)
{
    pthread_mutex_lock(&store->lock);
    Entry *entry = g_hash_table_lookup(store->entries, &key);
    entry->slab = qv_slab_ref(slab);
    entry->bytes = qv_slab_bytes(slab) + (int64_t)sizeof *entry;
    g_queue_push_head_link(&store->recent, &entry->link);
    store->room_bytes -= entry->bytes;
    while (store->room_bytes < 0 && store->recent.length > 1) {
        const Entry *oldest = g_queue_pop_tail_link(&store->recent)->data;
        store->room_bytes += oldest->bytes;
        g_hash_table_remove(store->entries, &oldest->key);
    }
    pthread_cond_broadcast(&store->added);
    pthread_mutex_unlock(&store->lock);
}
