/* A widget that a function draws. */
#pragma once

#include "model/editor.h"
#include "view/pen.h"

#define QV_TYPE_AREA (qv_area_get_type())
G_DECLARE_FINAL_TYPE(QvArea, qv_area, QV, AREA, GtkWidget)

typedef void (*QvDraw)(const QvPen *pen, void *data);

/* `draw` is called while there is a document, and again after any of `changes`. The area emits
 * "resized" when its size or its scale changes. */
void qv_area_set_up(QvArea *area, QvEditor *editor, unsigned changes, QvDraw draw, void *data);

/* Makes a popover the area's own, to be shown at points in it. */
void qv_area_set_menu(QvArea *area, GtkPopover *menu);

/* Connects `begin`, `update` and `end` as for a GtkGestureDrag, with `data` first. */
GtkGesture *qv_area_add_drag(QvArea *area, guint button, GCallback begin, GCallback update,
                             GCallback end, void *data);
