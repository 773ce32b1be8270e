/* A finished image, in the form that the window's renderer draws fastest. */
#pragma once

#include "view/pen.h"

/* Zero-initialise. */
typedef struct {
    GdkTexture *texture;      /* for OpenGL */
    cairo_surface_t *surface; /* for the software renderer */
    GskRenderNode *node; /* the surface as last placed; reusing it tells GTK that nothing changed */
    graphene_rect_t place, clip;
} QvPixels;

/* Takes over `argb`: rows of premultiplied 0xAARRGGBB. */
void qv_pixels_set(QvPixels *pixels, GtkWidget *widget, uint32_t *argb, int width, int height,
                   bool opaque);
void qv_pixels_clear(QvPixels *pixels);

static inline bool qv_pixels_are_set(const QvPixels *pixels)
{
    return pixels->texture || pixels->surface;
}

/* Stretched over `place`, and only within `clip`. */
void qv_pixels_draw(QvPixels *pixels, const QvPen *pen, graphene_rect_t place,
                    graphene_rect_t clip);
