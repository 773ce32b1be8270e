#include "picture/overlay.h"

#include "base/parallel.h"
#include "mask/cover.h"
#include "mask/sample.h"

#define BAND_ROWS 32
#define TINT_STRENGTH 0.3F
#define EDGE_GAIN 0.2F
#define EDGE_WHITENESS 80 /* of 256 */

/* A dye is as strong as the pixel is far from silence. */
QV_VECTORISED static void tint(uint32_t *restrict pixels, const float *restrict gains,
                               int64_t count, const QvOverlay *overlay, uint32_t silence)
{
    const uint32_t colour = overlay->colour;
    const float opacity = 256 * (float)overlay->opacity;
    const bool dye = overlay->dye;
    for (int64_t i = 0; i < count; i++) {
        const float sound =
            (float)MIN(abs(qv_pixel_brightness(pixels[i]) - qv_pixel_brightness(silence)), 400) /
            400;
        const float strength = dye ? 0.07F + 0.93F * sound : TINT_STRENGTH;
        pixels[i] =
            qv_pixel_blend(pixels[i], colour, (uint32_t)(int32_t)(opacity * gains[i] * strength));
    }
}

/* `gains` has `line` more to each side, and rows that are `line` away lie `pitch` from it. */
QV_VECTORISED static void trace(uint32_t *restrict pixels, const float *restrict gains,
                                int64_t count, int64_t line, int64_t pitch,
                                const QvOverlay *overlay)
{
    const uint32_t light = qv_pixel_blend(overlay->colour, 0xFFFFFF, EDGE_WHITENESS);
    const uint32_t weight = (uint32_t)(256 * overlay->edge_opacity);
    for (int64_t i = 0; i < count; i++) {
        const int around = (gains[i - line] >= EDGE_GAIN) + (gains[i + line] >= EDGE_GAIN) +
                           (gains[i - pitch] >= EDGE_GAIN) + (gains[i + pitch] >= EDGE_GAIN);
        const bool inside = gains[i] >= EDGE_GAIN;
        pixels[i] =
            qv_pixel_blend(pixels[i], inside ? light : 0, around == 4 * inside ? 0 : weight);
    }
}

typedef struct {
    const QvImage *image;
    const QvOverlay *overlays;
    int count, line_pixels;
    uint32_t silence;
} Tinter;

/* Fills `rows` rows of gains, the first for the row of pixels `top`. False if all are 0. */
static bool sample_rows(const QvImage *image, const QvOverlay *overlay, QvCells cells, int64_t top,
                        int64_t rows, float *gains)
{
    const double height = (image->view.high_octave - image->view.low_octave) / image->height;
    const float background = overlay->mask->background;
    bool any = background != 0;
    for (int64_t y = 0; y < rows; y++, gains += cells.count) {
        cells.high_octave =
            image->view.high_octave - (double)(top + y) * height - overlay->shift_octaves;
        cells.low_octave = cells.high_octave - height;
        const bool varies = qv_mask_preview(overlay->mask, &cells, gains);
        for (int64_t i = 0; !varies && i < cells.count; i++)
            gains[i] = background;
        any = any || varies;
    }
    return any;
}

static void paint_band(const Tinter *tinter, const QvOverlay *overlay, int64_t top, int64_t rows)
{
    const QvImage *image = tinter->image;
    const QvMask *mask = overlay->mask;
    const int64_t line = overlay->edge_opacity > 0 ? tinter->line_pixels : 0;
    const double step_s = (image->view.end_s - image->view.start_s) / image->width;
    const QvCells all = {image->view.start_s - overlay->shift_s, step_s, image->width, 0, 0};
    int64_t first = 0, end = image->width;
    if (mask->background == 0)
        qv_cells_find(&all, mask->bounds.start_s - (double)line * step_s,
                      mask->bounds.end_s + (double)line * step_s, &first, &end);
    if (first >= end)
        return;
    const QvCells cells = {all.start_s + (double)(first - line) * step_s, step_s,
                           end - first + 2 * line, 0, 0};
    g_autofree float *gains = g_new(float, cells.count *(rows + 2 * line));
    if (!sample_rows(image, overlay, cells, top - line, rows + 2 * line, gains))
        return;
    for (int64_t y = 0; y < rows; y++) {
        uint32_t *pixels = image->pixels + (top + y) * image->width + first;
        const float *row = gains + (y + line) * cells.count + line;
        tint(pixels, row, end - first, overlay, tinter->silence);
        if (line > 0)
            trace(pixels, row, end - first, line, line * cells.count, overlay);
    }
}

static void paint_all(int64_t band, void *data)
{
    const Tinter *tinter = data;
    const int64_t top = band * BAND_ROWS;
    for (int i = 0; i < tinter->count; i++)
        paint_band(tinter, &tinter->overlays[i], top, MIN(BAND_ROWS, tinter->image->height - top));
}

void qv_paint_overlays(const QvImage *image, const QvLook *look, const QvOverlay *overlays,
                       int count, int line_pixels)
{
    const double margin_s = line_pixels * (image->view.end_s - image->view.start_s) / image->width;
    g_autofree QvOverlay *visible = g_new0(QvOverlay, count);
    for (int i = 0; i < count; i++) {
        visible[i] = overlays[i];
        visible[i].mask = qv_mask_new_clipped(overlays[i].mask,
                                              image->view.start_s - overlays[i].shift_s - margin_s,
                                              image->view.end_s - overlays[i].shift_s + margin_s);
    }
    Tinter tinter = {image, visible, count, line_pixels, qv_colormap_at(look->map, 0)};
    qv_parallel_for(count > 0 ? qv_ceil_div(image->height, BAND_ROWS) : 0, paint_all, &tinter);
    for (int i = 0; i < count; i++)
        qv_mask_unref(visible[i].mask);
}
