/* The strokes that drawing functions share. */
#pragma once

#include "base/core.h"

#include <gtk/gtk.h>

/* What a drawing function works with. */
typedef struct {
    GtkWidget *widget;
    GtkSnapshot *snapshot;
    double width, height;
    double scale;        /* device pixels in a logical one */
    GdkRGBA ink, accent; /* the theme's colours */
    GHashTable *layouts; /* the widget's recent texts, each with its PangoLayout */
} QvPen;

GdkRGBA qv_rgba(uint32_t colour, double alpha);
GdkRGBA qv_rgba_faded(GdkRGBA colour, double alpha);

/* A rectangle on whole device pixels, at least one of them wide and high. */
void qv_pen_fill(const QvPen *pen, GdkRGBA colour, double x, double y, double width, double height);

/* The outline of such a rectangle, one pixel thick. */
void qv_pen_frame(const QvPen *pen, GdkRGBA colour, double x, double y, double width,
                  double height);

/* Small text, centred on y, with the share `align` of it left of x, and kept inside the widget. */
void qv_pen_write(const QvPen *pen, GdkRGBA colour, const char *text, double x, double y,
                  double align);

/* White text on a dark pill, near a point. */
void qv_pen_label(const QvPen *pen, const char *text, double x, double y);

/* A light line with a dark edge, which shows on any picture. */
void qv_pen_outline(cairo_t *cr);
cairo_t *qv_pen_cairo(const QvPen *pen, double left, double top, double right, double bottom);
