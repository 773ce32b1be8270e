#include "document/table.h"

#include "base/hash.h"
#include "base/order.h"

#define PAGES 128

typedef struct {
    int id;
    void *record;
} Entry;

typedef struct {
    atomic_int refs;
    int count;
    Entry *entries; /* by rising id */
} Page;

struct QvTable {
    atomic_int refs;
    int count;
    uint64_t serial;
    GDestroyNotify clear;
    Page *pages[PAGES];
};

QvTable *qv_table_ref(QvTable *table)
{
    if (table)
        qv_ref_acquire(&table->refs);
    return table;
}

static void release_page(Page *page, GDestroyNotify clear)
{
    if (!page || !qv_ref_release(&page->refs))
        return;
    for (int i = 0; i < page->count; i++)
        g_atomic_rc_box_release_full(page->entries[i].record, clear);
    g_free(page->entries);
    g_free(page);
}

void qv_table_unref(QvTable *table)
{
    if (!table || !qv_ref_release(&table->refs))
        return;
    for (int i = 0; i < PAGES; i++)
        release_page(table->pages[i], table->clear);
    g_free(table);
}

int qv_table_count(const QvTable *table)
{
    return table ? table->count : 0;
}

uint64_t qv_table_serial(const QvTable *table)
{
    return table ? table->serial : 0;
}

static size_t page_of(int id)
{
    return qv_hash(0, (uint64_t)id) % PAGES;
}

/* Where the id is, or belongs. */
static int place_in(const Page *page, int id)
{
    int low = 0;
    for (int high = page->count; low < high;) {
        const int middle = low + (high - low) / 2;
        if (page->entries[middle].id < id)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

const void *qv_table_find(const QvTable *table, int id)
{
    const Page *page = table ? table->pages[page_of(id)] : NULL;
    if (!page)
        return NULL;
    const int place = place_in(page, id);
    return place < page->count && page->entries[place].id == id ? page->entries[place].record
                                                                : NULL;
}

static QvTable *own_table(QvTable *table, GDestroyNotify clear)
{
    if (table && table->refs == 1)
        return table;
    QvTable *copy = g_new0(QvTable, 1);
    copy->refs = 1;
    copy->clear = clear;
    copy->count = qv_table_count(table);
    for (int i = 0; table && i < PAGES; i++) {
        copy->pages[i] = table->pages[i];
        if (copy->pages[i])
            qv_ref_acquire(&copy->pages[i]->refs);
    }
    qv_table_unref(table);
    return copy;
}

static Page *own_page(Page *page, GDestroyNotify clear)
{
    if (page && page->refs == 1)
        return page;
    Page *copy = g_new0(Page, 1);
    copy->refs = 1;
    copy->entries = g_new(Entry, page ? page->count : 0);
    for (; page && copy->count < page->count; copy->count++) {
        const Entry *entry = &page->entries[copy->count];
        copy->entries[copy->count] = (Entry){entry->id, g_atomic_rc_box_acquire(entry->record)};
    }
    release_page(page, clear);
    return copy;
}

void qv_table_set(QvTable **table, int id, void *record, GDestroyNotify clear)
{
    static _Atomic uint64_t serials;
    if (!record && !qv_table_find(*table, id))
        return;
    QvTable *own = *table = own_table(*table, clear);
    Page *page = own->pages[page_of(id)] = own_page(own->pages[page_of(id)], clear);
    const int place = place_in(page, id);
    own->serial = ++serials;
    if (place < page->count && page->entries[place].id == id) {
        g_atomic_rc_box_release_full(page->entries[place].record, clear);
    } else {
        page->entries = g_renew(Entry, page->entries, page->count + 1);
        memmove(page->entries + place + 1, page->entries + place,
                (page->count++ - place) * sizeof(Entry));
        own->count++;
    }
    page->entries[place] = (Entry){id, record};
    if (!record) {
        memmove(page->entries + place, page->entries + place + 1,
                (--page->count - place) * sizeof(Entry));
        own->count--;
    }
}

static int by_id(const void *a, const void *b)
{
    const int left = ((const Entry *)a)->id, right = ((const Entry *)b)->id;
    return qv_order(left, right);
}

GPtrArray *qv_table_list(const QvTable *table)
{
    g_autoptr(GArray) entries =
        g_array_sized_new(FALSE, FALSE, sizeof(Entry), qv_table_count(table));
    for (int i = 0; table && i < PAGES; i++)
        if (table->pages[i])
            g_array_append_vals(entries, table->pages[i]->entries, table->pages[i]->count);
    g_array_sort(entries, by_id);
    GPtrArray *records = g_ptr_array_sized_new(entries->len);
    for (guint i = 0; i < entries->len; i++)
        g_ptr_array_add(records, g_array_index(entries, Entry, i).record);
    return records;
}
