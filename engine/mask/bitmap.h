/* A grid of gains, from 0 to QV_BITMAP_FULL. Fill it, then share it: after that it never changes,
 * and any thread may read it. */
#pragma once

#include "base/core.h"

#define QV_BITMAP_FULL 65535

typedef struct {
    atomic_int refs;
    int width, height;
    uint16_t *pixels;       /* row by row, from the top (the highest frequency) */
    _Atomic(char *) packed; /* kept by qv_bitmap_packed */
} QvBitmap;

/* All zero. Fails past the picture limits or the memory available. */
QvBitmap *qv_bitmap_new(int64_t width, int64_t height, GError **error);
QvBitmap *qv_bitmap_ref(QvBitmap *bitmap);
void qv_bitmap_unref(QvBitmap *bitmap);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvBitmap, qv_bitmap_unref)

static inline uint16_t *qv_bitmap_row(const QvBitmap *bitmap, int64_t row)
{
    return bitmap->pixels + row * bitmap->width;
}

static inline uint16_t qv_bitmap_level(double gain)
{
    return (uint16_t)(qv_clamp(gain, 0, 1) * QV_BITMAP_FULL + 0.5);
}

/* The pixels as text: little-endian, zlib, Base64. Borrowed, and made only once. */
const char *qv_bitmap_packed(QvBitmap *bitmap);
QvBitmap *qv_bitmap_new_unpacked(int64_t width, int64_t height, const char *text, GError **error);
