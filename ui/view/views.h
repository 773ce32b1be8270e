/* The drawn parts of the window. Each attaches to an area and lasts as long as that. */
#pragma once

#include "view/area.h"

void qv_canvas_attach(QvArea *area, QvEditor *editor, GtkPopover *menu);
void qv_time_ruler_attach(QvArea *area, QvEditor *editor);
void qv_pitch_ruler_attach(QvArea *area, QvEditor *editor);
void qv_legend_attach(QvArea *area, QvEditor *editor);
void qv_meter_attach(QvArea *area, QvEditor *editor);
void qv_overview_attach(QvArea *area, QvEditor *editor);

/* The wheel pans and zooms over `area`. A ruler passes the axis that it stands for, which the
 * plain wheel then acts on. */
typedef enum {
    QV_AXIS_BOTH,
    QV_AXIS_TIME,
    QV_AXIS_FREQUENCY,
} QvAxis;

void qv_navigation_attach(QvArea *area, QvEditor *editor, QvAxis axis);

/* The picture under the tools, kept up to date in the background. */
typedef struct QvBackground QvBackground;
QvBackground *qv_background_new(QvArea *area, QvEditor *editor);
void qv_background_draw(QvBackground *background, const QvPen *pen);

void qv_guides_draw(const QvPen *pen, const QvEditor *editor);

/* Gives the scene the tints of the layers, and the glow of the note that is pointed at. */
void qv_overlays_add(QvScene *scene, const QvEditor *editor);

/* The keys' names in the widget's font and at its scale, for QvBarStyle. */
GPtrArray *qv_lettering_new(GtkWidget *widget, bool flats);

/* Gives `data` to `area`, to be freed with it. */
static inline void *qv_area_keep(QvArea *area, const char *key, void *data, GDestroyNotify free)
{
    g_object_set_data_full(G_OBJECT(area), key, data, free);
    return data;
}
