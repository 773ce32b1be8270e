/* Records by id, in a table whose versions share all that they have in common: changing one record
 * of a shared table copies about a hundredth of it. Counted; any thread may read one. NULL is the
 * empty table. */
#pragma once

#include "base/core.h"

typedef struct QvTable QvTable;

QvTable *qv_table_ref(QvTable *table);
void qv_table_unref(QvTable *table);

int qv_table_count(const QvTable *table);

/* No two tables that differ have the same. */
uint64_t qv_table_serial(const QvTable *table);

/* The record, borrowed, or NULL. */
const void *qv_table_find(const QvTable *table, int id);

/* Takes over `record`, an atomic GRcBox, or removes the id for NULL. `*table` is replaced if it is
 * shared. `clear` empties a record at its end, and is the same in every call on one table. */
void qv_table_set(QvTable **table, int id, void *record, GDestroyNotify clear);

/* All the records, borrowed, by rising id. */
GPtrArray *qv_table_list(const QvTable *table);
