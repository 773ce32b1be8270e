/* The colours with their decibels. Dragging slides the range. */
#include "picture/ticks.h"
#include "view/views.h"

#define BAR_LEFT 6.0
#define BAR_WIDTH 9.0
#define LABEL_PIXELS 40.0
#define STOPS 16
#define MAX_BRIGHTNESS_DB 60.0

typedef struct {
    QvEditor *editor;
    double brightness_db; /* when the drag began */
} Legend;

static void draw(const QvPen *pen, void *data)
{
    const QvLook look = qv_editor_look(((Legend *)data)->editor);
    GskColorStop stops[STOPS + 1];
    for (int i = 0; i <= STOPS; i++)
        stops[i] = (GskColorStop){(float)i / STOPS,
                                  qv_rgba(qv_colormap_at(look.map, 1 - (double)i / STOPS), 1)};
    gtk_snapshot_append_linear_gradient(
        pen->snapshot, &GRAPHENE_RECT_INIT(BAR_LEFT, 0, BAR_WIDTH, (float)pen->height),
        &GRAPHENE_POINT_INIT(0, 0), &GRAPHENE_POINT_INIT(0, (float)pen->height), stops, STOPS + 1);
    g_autoptr(GArray) ticks =
        qv_ticks_of_level(look.top_db - look.range_db, look.top_db, LABEL_PIXELS / pen->height);
    for (guint i = 0; i < ticks->len; i++) {
        const QvTick *tick = &g_array_index(ticks, QvTick, i);
        qv_pen_write(pen, qv_rgba_faded(pen->ink, 0.8), tick->label.text, BAR_LEFT + BAR_WIDTH + 3,
                     (1 - tick->position) * pen->height, 0);
    }
}

static void on_begin(Legend *legend)
{
    legend->brightness_db = g_settings_get_double(legend->editor->preferences, "brightness");
}

static void on_update(Legend *legend, double dx G_GNUC_UNUSED, double dy)
{
    const double moved_db =
        dy / legend->editor->view.height * qv_editor_look(legend->editor).range_db;
    g_settings_set_double(
        legend->editor->preferences, "brightness",
        round(qv_clamp(legend->brightness_db - moved_db, -MAX_BRIGHTNESS_DB, MAX_BRIGHTNESS_DB)));
}

void qv_legend_attach(QvArea *area, QvEditor *editor)
{
    Legend *legend = qv_area_keep(area, "legend", g_new0(Legend, 1), g_free);
    legend->editor = editor;
    qv_area_set_up(area, editor, QV_CHANGED_PREFERENCES | QV_CHANGED_WAVEFORM, draw, legend);
    qv_area_add_drag(area, GDK_BUTTON_PRIMARY, G_CALLBACK(on_begin), G_CALLBACK(on_update), NULL,
                     legend);
}
