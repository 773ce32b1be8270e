#include "mask/blur.h"

#include "base/limits.h"
#include "mask/sample.h"

#define COLUMN_S 0.005
#define ROWS_PER_OCTAVE 96

typedef void (*Filter)(const uint16_t *in, int count, int radius, uint16_t *out, int64_t stride);

static void mean_filter(const uint16_t *in, int count, int radius, uint16_t *out, int64_t stride)
{
    int64_t sum = 0;
    for (int i = -radius; i < radius; i++)
        sum += in[CLAMP(i, 0, count - 1)];
    for (int i = 0; i < count; i++) {
        sum += in[MIN(i + radius, count - 1)];
        out[i * stride] = (uint16_t)((sum + radius) / (2 * radius + 1));
        sum -= in[MAX(i - radius, 0)];
    }
}

static void greatest_filter(const uint16_t *in, int count, int radius, uint16_t *out,
                            int64_t stride)
{
    for (int i = 0; i < count; i++) {
        uint16_t most = 0;
        for (int j = MAX(i - radius, 0); j <= MIN(i + radius, count - 1) && most < QV_BITMAP_FULL;
             j++)
            most = MAX(most, in[j]);
        out[i * stride] = most;
    }
}

static void filter_both_ways(QvBitmap *bitmap, Filter filter, int across, int up)
{
    g_autofree uint16_t *line = g_new0(uint16_t, MAX(bitmap->width, bitmap->height));
    for (int y = 0; y < bitmap->height; y++) {
        memcpy(line, qv_bitmap_row(bitmap, y), bitmap->width * sizeof *line);
        filter(line, bitmap->width, across, qv_bitmap_row(bitmap, y), 1);
    }
    for (int x = 0; x < bitmap->width; x++) {
        for (int y = 0; y < bitmap->height; y++)
            line[y] = qv_bitmap_row(bitmap, y)[x];
        filter(line, bitmap->height, up, bitmap->pixels + x, bitmap->width);
    }
}

void qv_bitmap_blur(QvBitmap *bitmap, int across, int up)
{
    filter_both_ways(bitmap, mean_filter, across, up);
}

void qv_bitmap_grow(QvBitmap *bitmap, int across, int up)
{
    filter_both_ways(bitmap, greatest_filter, across, up);
}

QvMask *qv_mask_new_feathered(QvMask *mask, QvRect limits, double feather_s, double feather_octaves,
                              GError **error)
{
    /* The margins leave plain background at the edges, which the picture then carries outwards. */
    const double margin_s = feather_s + 3 * COLUMN_S,
                 margin = feather_octaves + 3.0 / ROWS_PER_OCTAVE;
    const QvRect rect = {fmax(mask->bounds.start_s - margin_s, limits.start_s),
                         fmin(mask->bounds.end_s + margin_s, limits.end_s),
                         fmax(exp2(mask->bounds.low_octave - margin), limits.low_hz),
                         fmin(exp2(mask->bounds.high_octave + margin), limits.high_hz)};
    if (rect.start_s >= rect.end_s || rect.low_hz >= rect.high_hz)
        return qv_mask_ref(mask);
    const double seconds = rect.end_s - rect.start_s, octaves = log2(rect.high_hz / rect.low_hz);
    const double columns = ceil(seconds / fmax(COLUMN_S, feather_s / 8)),
                 rows = ceil(octaves * ROWS_PER_OCTAVE);
    if (columns > QV_MAX_PICTURE_SIDE) {
        qv_fail(error, QV_ERROR_FAILED,
                _("the selection is too long to feather this finely; the limit is %.0f s"),
                seconds * QV_MAX_PICTURE_SIDE / columns);
        return NULL;
    }
    g_autoptr(QvBitmap) bitmap =
        qv_mask_to_bitmap(mask, rect, (int64_t)columns, (int64_t)rows, error);
    if (!bitmap)
        return NULL;
    qv_bitmap_blur(bitmap, (int)lround(feather_s / seconds * columns / 2),
                   (int)lround(feather_octaves * ROWS_PER_OCTAVE / 2));
    return qv_mask_new_with(
        NULL,
        &(QvShapeSpec){.kind = QV_SHAPE_PICTURE, .strength = 1, .rect = rect, .bitmap = bitmap});
}
