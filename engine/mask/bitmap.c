#include "mask/bitmap.h"

#include "base/limits.h"

#include <zlib.h>

/* Deflate cannot shrink data by more than this. */
#define BEST_COMPRESSION 1040

QvBitmap *qv_bitmap_new(int64_t width, int64_t height, GError **error)
{
    if (width < 1 || height < 1 || width > QV_MAX_PICTURE_SIDE || height > QV_MAX_PICTURE_SIDE ||
        width * height > QV_MAX_PICTURE_PIXELS) {
        qv_fail(error, QV_ERROR_FAILED,
                _("a picture of %.0f × %.0f is over the limit of %d pixels a side and %d in all"),
                (double)width, (double)height, QV_MAX_PICTURE_SIDE, QV_MAX_PICTURE_PIXELS);
        return NULL;
    }
    if (!qv_memory_check((double)(width * height) * sizeof(uint16_t), error))
        return NULL;
    QvBitmap *bitmap = g_new0(QvBitmap, 1);
    bitmap->refs = 1;
    bitmap->width = (int)width;
    bitmap->height = (int)height;
    bitmap->pixels = g_new0(uint16_t, width * height);
    return bitmap;
}

QvBitmap *qv_bitmap_ref(QvBitmap *bitmap)
{
    qv_ref_acquire(&bitmap->refs);
    return bitmap;
}

void qv_bitmap_unref(QvBitmap *bitmap)
{
    if (!bitmap || !qv_ref_release(&bitmap->refs))
        return;
    g_free(bitmap->packed);
    g_free(bitmap->pixels);
    g_free(bitmap);
}

static size_t pixel_count(const QvBitmap *bitmap)
{
    return (size_t)bitmap->width * bitmap->height;
}

const char *qv_bitmap_packed(QvBitmap *bitmap)
{
    if (bitmap->packed)
        return bitmap->packed;
    const size_t count = pixel_count(bitmap);
    g_autofree uint16_t *little = g_new(uint16_t, count);
    for (size_t i = 0; i < count; i++)
        little[i] = GUINT16_TO_LE(bitmap->pixels[i]);
    uLongf size = compressBound(2 * count);
    g_autofree Bytef *deflated = g_malloc(size);
    const int status = compress2(deflated, &size, (const Bytef *)little, 2 * count, 3);
    g_assert(status == Z_OK);
    char *text = g_base64_encode(deflated, size), *absent = NULL;
    if (!atomic_compare_exchange_strong(&bitmap->packed, &absent, text))
        g_free(text);
    return bitmap->packed;
}

QvBitmap *qv_bitmap_new_unpacked(int64_t width, int64_t height, const char *text, GError **error)
{
    size_t size = 0;
    g_autofree guchar *deflated = g_base64_decode(text, &size);
    uLongf inflated = 2 * width * height;
    if (inflated <= size * BEST_COMPRESSION) {
        g_autoptr(QvBitmap) bitmap = qv_bitmap_new(width, height, error);
        if (!bitmap)
            return NULL;
        if (uncompress((Bytef *)bitmap->pixels, &inflated, deflated, size) == Z_OK &&
            inflated == 2 * pixel_count(bitmap)) {
            for (size_t i = 0; i < pixel_count(bitmap); i++)
                bitmap->pixels[i] = GUINT16_FROM_LE(bitmap->pixels[i]);
            return g_steal_pointer(&bitmap);
        }
    }
    qv_fail(error, QV_ERROR_FAILED, _("the pixels are damaged, or not %.0f × %.0f"), (double)width,
            (double)height);
    return NULL;
}
