/* A finished image, in the form that the window's renderer draws fastest. */
#pragma once

#include "base/core.h"

#include <gtk/gtk.h>

/* Zero-initialise. */
typedef struct {
    GdkTexture *texture;      /* for OpenGL */
    cairo_surface_t *surface; /* for the software renderer */
    GskRenderNode *node; /* the surface as last placed; reusing it tells GTK that nothing changed */
    graphene_rect_t place, clip;
} QvPixels;

/* Whether the widget's window is drawn without OpenGL. */
bool qv_pixels_are_in_software(GtkWidget *widget);

/* Takes over `argb`: rows of premultiplied 0xAARRGGBB. */
void qv_pixels_set(QvPixels *pixels, GtkWidget *widget, uint32_t *argb, int width, int height,
                   bool opaque);
void qv_pixels_clear(QvPixels *pixels);

static inline bool qv_pixels_are_set(const QvPixels *pixels)
{
    return pixels->texture || pixels->surface;
}

/* Stretched over `place`, and only within `clip`. */
void qv_pixels_draw(QvPixels *pixels, GtkSnapshot *snapshot, graphene_rect_t place,
                    graphene_rect_t clip);
