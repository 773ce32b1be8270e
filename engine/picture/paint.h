/* Turning sheets into pixels. Any thread may call these. */
#pragma once

#include "mask/mask.h"
#include "picture/colormap.h"
#include "picture/sheet.h"

typedef struct {
    QvBounds view; /* what the pixels span */
    int width, height;
    uint32_t *pixels; /* 0xFFRRGGBB, row by row from the top */
} QvImage;

QvImage *qv_image_new(QvBounds view, int width, int height);
void qv_image_free(QvImage *image);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvImage, qv_image_free)

/* The sum of red, green and blue. */
static inline int32_t qv_pixel_brightness(uint32_t pixel)
{
    return (int32_t)((pixel >> 16 & 255) + (pixel >> 8 & 255) + (pixel & 255));
}

/* `weight`, from 0 to 256, is the share of `colour`. */
static inline uint32_t qv_pixel_blend(uint32_t pixel, uint32_t colour, uint32_t weight)
{
    const uint32_t keep = 256 - weight;
    const uint32_t red_blue = ((pixel & 0xFF00FFU) * keep + (colour & 0xFF00FFU) * weight) >> 8;
    const uint32_t green = ((pixel & 0xFF00U) * keep + (colour & 0xFF00U) * weight) >> 8;
    return 0xFF000000U | (red_blue & 0xFF00FFU) | (green & 0xFF00U);
}

/* Each column of pixels comes from the first of `sheets` that has its time; where none does, it is
 * silent. A pixel that spans several levels takes the greatest. */
void qv_paint_sheets(const QvImage *image, const GPtrArray *sheets, const QvLook *look);
