/* The viewer paints whole pictures on a worker. Until the one for the present view arrives, the
 * last is moved and stretched into place over a small picture of everything, so panning and
 * zooming never wait and never show a blank. */
#include "model/wake.h"
#include "notes/places.h"
#include "view/pixels.h"
#include "view/views.h"

typedef struct {
    QvPixels pixels;
    QvBounds view;
} Picture;

struct QvBackground {
    QvEditor *editor;
    GtkWidget *widget;
    GSource *wake;
    QvViewer *viewer;
    Picture front, back;
    GPtrArray *names; /* of the keys, lettered at `names_scale` */
    int names_scale;
    bool flats;
};

static void adopt(const QvBackground *background, Picture *picture, QvImage *image)
{
    qv_pixels_set(&picture->pixels, background->widget, g_steal_pointer(&image->pixels),
                  image->width, image->height, true);
    picture->view = image->view;
}

static void on_shot(void *data)
{
    QvBackground *background = data;
    QvEditor *editor = background->editor;
    QvShot *shot = background->viewer ? qv_viewer_take_shot(background->viewer) : NULL;
    if (!shot)
        return;
    adopt(background, &background->front, shot->image);
    if (shot->backdrop)
        adopt(background, &background->back, shot->backdrop);
    qv_shot_free(editor->shot);
    editor->shot = shot;
    const double progress = qv_viewer_progress(background->viewer);
    const unsigned changes =
        QV_CHANGED_SHOT | (progress != editor->overview_progress ? QV_CHANGED_JOBS : 0);
    editor->overview_progress = progress;
    qv_editor_changed(editor, changes);
}

static void add_notes(QvBackground *background, QvScene *scene, int scale)
{
    const QvEditor *editor = background->editor;
    if (scale != background->names_scale || editor->flats != background->flats) {
        g_clear_pointer(&background->names, g_ptr_array_unref);
        background->names = qv_lettering_new(background->widget, editor->flats);
        background->names_scale = scale;
        background->flats = editor->flats;
    }
    const QvRoll roll = qv_places_roll(editor);
    qv_scene_set_notes(scene, &roll,
                       &(QvBarStyle){scale, roll.mix->tuning_hz, roll.all,
                                     qv_editor_tool(editor) == QV_USE_TRANSCRIBE,
                                     scene->look.map == QV_COLORMAP_PAPER, background->names});
}

static void request(void *data, unsigned changes)
{
    QvBackground *background = data;
    const QvEditor *editor = background->editor;
    if (changes & QV_CHANGED_SOURCE) {
        qv_viewer_close(background->viewer);
        g_autofree char *stamp = qv_source_stamp(editor->source);
        background->viewer =
            qv_viewer_new(qv_editor_signal(editor), stamp, qv_wake, background->wake);
        qv_pixels_clear(&background->front.pixels);
        qv_pixels_clear(&background->back.pixels);
    }
    if (!background->viewer || editor->view.width < 1 || editor->view.height < 1)
        return;
    const int scale = gtk_widget_get_scale_factor(background->widget);
    g_autoptr(QvScene) scene = qv_scene_new(editor->recipe);
    scene->channel = editor->channel;
    scene->view = editor->view.shown;
    scene->width = (int)editor->view.width * scale;
    scene->height = (int)editor->view.height * scale;
    scene->look = qv_editor_look(editor);
    scene->without_overview = editor->overview_stopped;
    qv_overlays_add(scene, editor);
    add_notes(background, scene, scale);
    qv_viewer_show(background->viewer, scene);
}

static void on_resized(QvBackground *background)
{
    QvViewport *view = &background->editor->view;
    view->width = gtk_widget_get_width(background->widget);
    view->height = gtk_widget_get_height(background->widget);
    qv_editor_changed(background->editor, QV_CHANGED_VIEW);
}

static void free_background(void *data)
{
    QvBackground *background = data;
    qv_viewer_close(background->viewer);
    qv_wake_free(background->wake);
    qv_pixels_clear(&background->front.pixels);
    qv_pixels_clear(&background->back.pixels);
    g_clear_pointer(&background->names, g_ptr_array_unref);
    g_free(background);
}

QvBackground *qv_background_new(QvArea *area, QvEditor *editor)
{
    QvBackground *background =
        qv_area_keep(area, "background", g_new0(QvBackground, 1), free_background);
    background->editor = editor;
    background->widget = GTK_WIDGET(area);
    background->wake = qv_wake_new(on_shot, background);
    qv_editor_follow(editor,
                     QV_CHANGED_SOUND | QV_CHANGED_VIEW | QV_CHANGED_PREFERENCES |
                         QV_CHANGED_PREVIEW | QV_CHANGED_WAVEFORM,
                     request, background);
    g_signal_connect_swapped(area, "resized", G_CALLBACK(on_resized), background);
    return background;
}

/* On whole pixels, so that a picture that has only moved is copied and not resampled. */
static graphene_rect_t place_of(const Picture *picture, const QvViewport *view)
{
    const double x = qv_viewport_x(view, picture->view.start_s),
                 y = qv_viewport_y(view, picture->view.high_octave);
    return GRAPHENE_RECT_INIT((float)round(x), (float)round(y),
                              (float)round(qv_viewport_x(view, picture->view.end_s) - x),
                              (float)round(qv_viewport_y(view, picture->view.low_octave) - y));
}

static void draw_gap(QvBackground *background, const QvPen *pen, graphene_rect_t gap)
{
    if (gap.size.width <= 0 || gap.size.height <= 0)
        return;
    const GdkRGBA silence = qv_rgba(qv_colormap_at(qv_editor_look(background->editor).map, 0), 1);
    gtk_snapshot_append_color(pen->snapshot, &silence, &gap);
    if (qv_pixels_are_set(&background->back.pixels))
        qv_pixels_draw(&background->back.pixels, pen->snapshot,
                       place_of(&background->back, &background->editor->view), gap);
}

void qv_background_draw(QvBackground *background, const QvPen *pen)
{
    const float width = (float)pen->width, height = (float)pen->height;
    const graphene_rect_t all = GRAPHENE_RECT_INIT(0, 0, width, height);
    const graphene_rect_t place = qv_pixels_are_set(&background->front.pixels)
                                      ? place_of(&background->front, &background->editor->view)
                                      : GRAPHENE_RECT_INIT(0, 0, 0, 0);
    graphene_rect_t covered;
    if (!graphene_rect_intersection(&place, &all, &covered)) {
        draw_gap(background, pen, all);
        return;
    }
    const float left = covered.origin.x, top = covered.origin.y;
    const float right = left + covered.size.width, bottom = top + covered.size.height;
    draw_gap(background, pen, GRAPHENE_RECT_INIT(0, 0, left, height));
    draw_gap(background, pen, GRAPHENE_RECT_INIT(right, 0, width - right, height));
    draw_gap(background, pen, GRAPHENE_RECT_INIT(left, 0, right - left, top));
    draw_gap(background, pen, GRAPHENE_RECT_INIT(left, bottom, right - left, height - bottom));
    qv_pixels_draw(&background->front.pixels, pen->snapshot, place, covered);
}
