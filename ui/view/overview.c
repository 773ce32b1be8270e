/* The whole waveform, with the part in view framed. Dragging moves the view. */
#include "document/layer-notes.h"
#include "model/transport.h"
#include "view/pixels.h"
#include "view/views.h"

typedef struct {
    QvEditor *editor;
    GtkWidget *widget;
    QvPixels outline; /* unset when it must be drawn again */
    GdkRGBA ink;
    double start_s; /* of the view when the drag began */
} Overview;

static uint32_t *draw_outline(const QvWaveform *waveform, int width, int height, GdkRGBA ink)
{
    uint32_t *pixels = g_new(uint32_t, (size_t)width * height);
    for (int x = 0; x < width; x++) {
        const int first = x * QV_WAVEFORM_COLUMNS / width,
                  end = MAX((x + 1) * QV_WAVEFORM_COLUMNS / width, first + 1);
        float peak = 0, rms = 0;
        for (int i = first; i < end; i++) {
            peak = MAX(peak, waveform->peak[i]);
            rms = MAX(rms, waveform->rms[i]);
        }
        const double scale = (height / 2.0 - 2) / fmax(waveform->highest, 1e-9);
        for (int y = 0; y < height; y++) {
            const double distance = fabs(y + 0.5 - height / 2.0) - 1;
            const double alpha = 0.3 * qv_clamp(peak * scale - distance, 0, 1) +
                                 0.3 * qv_clamp(rms * scale - distance, 0, 1);
            const double level = 255 * alpha;
            pixels[y * width + x] = (uint32_t)level << 24 | (uint32_t)(level * ink.red) << 16 |
                                    (uint32_t)(level * ink.green) << 8 |
                                    (uint32_t)(level * ink.blue);
        }
    }
    return pixels;
}

static void draw(const QvPen *pen, void *data)
{
    Overview *overview = data;
    const QvEditor *editor = overview->editor;
    const QvMix *mix = qv_editor_mix(editor);
    const double per_second = pen->width / fmax(editor->view.limits.end_s, 1e-9);
    const int scale = gtk_widget_get_scale_factor(pen->widget), across = (int)pen->width * scale,
              down = (int)pen->height * scale;
    if (editor->waveform &&
        (!qv_pixels_are_set(&overview->outline) || !gdk_rgba_equal(&pen->ink, &overview->ink))) {
        qv_pixels_set(&overview->outline, pen->widget,
                      draw_outline(editor->waveform, across, down, pen->ink), across, down, false);
        overview->ink = pen->ink;
    }
    const graphene_rect_t all = GRAPHENE_RECT_INIT(0, 0, (float)pen->width, (float)pen->height);
    qv_pixels_draw(&overview->outline, pen->snapshot, all, all);

    const double left = editor->view.shown.start_s * per_second;
    const double width = fmax(fmin(editor->view.shown.end_s * per_second, pen->width) - left, 3);
    const GdkRGBA accent = pen->accent;
    if (width < pen->width - 1) {
        qv_pen_fill(pen, qv_rgba_faded(accent, 0.2), left, 0, width, pen->height);
        qv_pen_fill(pen, accent, left, 0, 1, pen->height);
        qv_pen_fill(pen, accent, left + width - 1, 0, 1, pen->height);
    }
    for (const QvLayer *layer = mix->layers; layer < mix->layers + mix->count; layer++) {
        const bool note = qv_layer_is_one_note(layer);
        const double start_s =
            layer->move_s + (note ? layer->note.start_s : layer->mask->bounds.start_s);
        const double end_s = layer->move_s + (note ? layer->note.end_s : layer->mask->bounds.end_s);
        if (start_s < end_s)
            qv_pen_fill(pen, qv_rgba(layer->colour, 1), start_s * per_second, pen->height - 3,
                        fmax((end_s - start_s) * per_second, 2), 3);
    }
    qv_pen_fill(pen, pen->ink, editor->transport->position_s * per_second, 0, 1, pen->height);
}

static void forget_outline(void *overview)
{
    qv_pixels_clear(&((Overview *)overview)->outline);
}

static void on_waveform(void *overview, unsigned changes G_GNUC_UNUSED)
{
    forget_outline(overview);
}

static double seconds_of(const Overview *overview, double pixels)
{
    return pixels / gtk_widget_get_width(overview->widget) * overview->editor->view.limits.end_s;
}

static void on_update(Overview *overview, double dx)
{
    QvViewport *view = &overview->editor->view;
    qv_viewport_pan(view, qv_viewport_x(view, overview->start_s + seconds_of(overview, dx)), 0);
    qv_editor_changed(overview->editor, QV_CHANGED_VIEW);
}

static void on_begin(Overview *overview, double x)
{
    const QvBounds *shown = &overview->editor->view.shown;
    const double time_s = seconds_of(overview, x);
    const bool inside = time_s >= shown->start_s && time_s <= shown->end_s;
    overview->start_s = inside ? shown->start_s : time_s - (shown->end_s - shown->start_s) / 2;
    on_update(overview, 0);
}

static void free_overview(void *overview)
{
    forget_outline(overview);
    g_free(overview);
}

void qv_overview_attach(QvArea *area, QvEditor *editor)
{
    Overview *overview = qv_area_keep(area, "overview", g_new0(Overview, 1), free_overview);
    overview->editor = editor;
    overview->widget = GTK_WIDGET(area);
    qv_area_set_up(area, editor,
                   QV_CHANGED_VIEW | QV_CHANGED_PLAYHEAD | QV_CHANGED_WAVEFORM | QV_CHANGED_MIX,
                   draw, overview);
    qv_editor_follow(editor, QV_CHANGED_WAVEFORM, on_waveform, overview);
    g_signal_connect_swapped(area, "resized", G_CALLBACK(forget_outline), overview);
    qv_navigation_attach(area, editor, QV_AXIS_TIME);
    qv_area_add_drag(area, GDK_BUTTON_PRIMARY, G_CALLBACK(on_begin), G_CALLBACK(on_update), NULL,
                     overview);
}
