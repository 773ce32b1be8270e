/* A bounded store of sheets on a fixed grid: a tile of level n has columns of 2^n frames. Private
 * to viewer.c, which locks it. */
#pragma once

#include "picture/sheet.h"

#define QV_TILE_COLUMNS 256

typedef struct {
    int level;
    int64_t index;
    uint64_t signature; /* of all that went into it, so an undo finds its old tiles again */
} QvTileKey;

static inline int64_t qv_tile_frames(int level)
{
    return (int64_t)QV_TILE_COLUMNS << level;
}

static inline bool qv_tile_keys_equal(QvTileKey a, QvTileKey b)
{
    return a.level == b.level && a.index == b.index && a.signature == b.signature;
}

typedef struct QvTiles QvTiles;

/* Tiles at `overview_level` are the last to be dropped. */
QvTiles *qv_tiles_new(int overview_level);
void qv_tiles_free(QvTiles *tiles);

void qv_tiles_add(QvTiles *tiles, QvTileKey key, QvSheet *sheet);

/* Whether the tile is there; if so it becomes the most recently used. */
bool qv_tiles_touch(QvTiles *tiles, QvTileKey key);

/* Whether there is a tile in that place, however stale. */
bool qv_tiles_has_any(const QvTiles *tiles, int level, int64_t index);

/* Sheets for the frames [start, stop): the most recently used of each place, those of `level`
 * first and then the nearest other levels, as stand-ins where it has gaps. */
GPtrArray *qv_tiles_gather(const QvTiles *tiles, int level, int64_t start, int64_t stop);
