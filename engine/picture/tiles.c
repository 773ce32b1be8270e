#include "picture/tiles.h"

#define BUDGET_BYTES (24 << 20)

typedef struct {
    QvTileKey key;
    QvSheet *sheet;
} Tile;

struct QvTiles {
    GQueue recent; /* of Tile, the most recently used first */
    int64_t bytes;
    int overview_level;
};

static void free_tile(void *tile)
{
    qv_sheet_unref(((Tile *)tile)->sheet);
    g_free(tile);
}

QvTiles *qv_tiles_new(int overview_level)
{
    QvTiles *tiles = g_new0(QvTiles, 1);
    tiles->overview_level = overview_level;
    return tiles;
}

void qv_tiles_free(QvTiles *tiles)
{
    if (tiles)
        g_queue_clear_full(&tiles->recent, free_tile);
    g_free(tiles);
}

static const Tile *newest_in_place(const QvTiles *tiles, int level, int64_t index)
{
    for (const GList *link = tiles->recent.head; link; link = link->next) {
        const Tile *tile = link->data;
        if (tile->key.level == level && tile->key.index == index)
            return tile;
    }
    return NULL;
}

void qv_tiles_add(QvTiles *tiles, QvTileKey key, QvSheet *sheet)
{
    /* However large tiles are, this many are kept, or a view would evict its own. */
    enum {
        FEWEST = 48
    };
    const Tile added = {key, qv_sheet_ref(sheet)};
    g_queue_push_head(&tiles->recent, g_memdup2(&added, sizeof added));
    tiles->bytes += qv_sheet_bytes(sheet);
    guint place = tiles->recent.length;
    for (GList *link = tiles->recent.tail, *newer = NULL;
         tiles->bytes > BUDGET_BYTES && place > FEWEST; link = newer, place--) {
        Tile *tile = link->data;
        newer = link->prev;
        if (tile->key.level == tiles->overview_level &&
            newest_in_place(tiles, tile->key.level, tile->key.index) == tile)
            continue;
        tiles->bytes -= qv_sheet_bytes(tile->sheet);
        free_tile(tile);
        g_queue_delete_link(&tiles->recent, link);
    }
}

bool qv_tiles_touch(QvTiles *tiles, QvTileKey key)
{
    for (GList *link = tiles->recent.head; link; link = link->next) {
        if (qv_tile_keys_equal(((Tile *)link->data)->key, key)) {
            g_queue_unlink(&tiles->recent, link);
            g_queue_push_head_link(&tiles->recent, link);
            return true;
        }
    }
    return false;
}

bool qv_tiles_has_any(const QvTiles *tiles, int level, int64_t index)
{
    return newest_in_place(tiles, level, index) != NULL;
}

/* Finer levels come before coarser ones at the same distance. */
static int by_nearness(const void *a, const void *b, void *level)
{
    const int left = (*(const Tile *const *)a)->key.level - *(int *)level;
    const int right = (*(const Tile *const *)b)->key.level - *(int *)level;
    return (2 * abs(left) + (left > 0)) - (2 * abs(right) + (right > 0));
}

GPtrArray *qv_tiles_gather(const QvTiles *tiles, int level, int64_t start, int64_t stop)
{
    enum {
        MOST_FINER = 3
    };
    g_autoptr(GPtrArray) found = g_ptr_array_new();
    for (const GList *link = tiles->recent.head; link; link = link->next) {
        const QvTileKey key = ((const Tile *)link->data)->key;
        const int64_t frames = qv_tile_frames(key.level);
        if (key.level >= level - MOST_FINER && key.index * frames < stop &&
            start < (key.index + 1) * frames &&
            newest_in_place(tiles, key.level, key.index) == link->data)
            g_ptr_array_add(found, link->data);
    }
    g_ptr_array_sort_with_data(found, by_nearness, &level);
    GPtrArray *sheets = g_ptr_array_new_with_free_func((GDestroyNotify)qv_sheet_unref);
    for (guint i = 0; i < found->len; i++)
        g_ptr_array_add(sheets, qv_sheet_ref(((Tile *)found->pdata[i])->sheet));
    return sheets;
}
