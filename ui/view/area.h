/* A widget that a function draws, and the strokes that such functions share. */
#pragma once

#include "model/editor.h"

#define QV_TYPE_AREA (qv_area_get_type())
G_DECLARE_FINAL_TYPE(QvArea, qv_area, QV, AREA, GtkWidget)

/* What a drawing function works with. */
typedef struct {
    GtkWidget *widget;
    GtkSnapshot *snapshot;
    double width, height;
    double scale;        /* device pixels in a logical one */
    GdkRGBA ink, accent; /* the theme's colours */
} QvPen;

typedef void (*QvDraw)(const QvPen *pen, void *data);

/* `draw` is called while there is a document, and again after any of `changes`. The area emits
 * "resized" when its size or its scale changes. */
void qv_area_set_up(QvArea *area, QvEditor *editor, unsigned changes, QvDraw draw, void *data);

/* Connects `begin`, `update` and `end` as for a GtkGestureDrag, with `data` first. */
GtkGesture *qv_area_add_drag(QvArea *area, guint button, GCallback begin, GCallback update,
                             GCallback end, void *data);

GdkRGBA qv_rgba(uint32_t colour, double alpha);
GdkRGBA qv_rgba_faded(GdkRGBA colour, double alpha);

/* A rectangle on whole device pixels, at least one of them wide and high. */
void qv_pen_fill(const QvPen *pen, GdkRGBA colour, double x, double y, double width, double height);

/* Small text, centred on y, with the share `align` of it left of x, and kept inside the widget. */
void qv_pen_write(const QvPen *pen, GdkRGBA colour, const char *text, double x, double y,
                  double align);

/* White text on a dark pill, near a point. */
void qv_pen_label(const QvPen *pen, const char *text, double x, double y);

/* A light line with a dark edge, which shows on any picture. */
void qv_pen_outline(cairo_t *cr);
cairo_t *qv_pen_cairo(const QvPen *pen, double left, double top, double right, double bottom);
