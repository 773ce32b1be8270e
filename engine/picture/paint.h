/* Turning sheets and masks into pixels. Any thread may call these. */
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

/* Each column of pixels comes from the first of `sheets` that has its time; where none does, it is
 * silent. A pixel that spans several levels takes the greatest. */
void qv_paint_sheets(const QvImage *image, const GPtrArray *sheets, const QvLook *look);

/* A mask shown as a tint. */
typedef struct {
    QvMask *mask;
    uint32_t colour;
    double shift_octaves; /* where its sound has moved to */
    double opacity;
    bool dye; /* colour the sound under the mask, and not the mask itself, which suits a picked note
               */
} QvOverlay;

void qv_paint_overlays(const QvImage *image, const QvLook *look, const QvOverlay *overlays,
                       int count);
