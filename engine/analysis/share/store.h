/* Slabs kept by key up to a budget; the least recently used go first. Private to this folder.
 * Any thread may call these. */
#pragma once

#include "analysis/share/slab.h"

typedef struct QvSlabStore QvSlabStore;

QvSlabStore *qv_slab_store_new(int64_t budget_bytes);
void qv_slab_store_free(void *data);

/* No two stores have the same. */
uint64_t qv_slab_store_serial(const QvSlabStore *store);

/* A new reference, or NULL if the slab is not there yet. */
QvSlab *qv_slab_store_peek(QvSlabStore *store, uint64_t key);

/* A new reference. Waits if another thread is making the slab. NULL means that the caller is now
 * the one to make it, and must add it. */
QvSlab *qv_slab_store_claim(QvSlabStore *store, uint64_t key);

/* Takes its own reference. */
void qv_slab_store_add(QvSlabStore *store, uint64_t key, QvSlab *slab);
