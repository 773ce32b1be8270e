/* Writing PNG files, whole or not at all. Messages name the file. */
#pragma once

#include "base/core.h"

typedef enum {
    QV_PIXELS_GRAY16, /* a uint16_t each */
    QV_PIXELS_XRGB,   /* a uint32_t 0xFFRRGGBB each, as Cairo has them */
} QvPixelFormat;

/* Rows follow one another with no gaps. */
bool qv_png_write(const char *path, QvPixelFormat format, const void *pixels, int width, int height,
                  GError **error);
