/* The lines over the picture: beats, the loop, the playhead, and the frames of a layer's notes. */
#include "document/layer-notes.h"
#include "model/marks.h"
#include "model/transport.h"
#include "view/views.h"

#define NOTE_FRAME_PIXELS 6.0 /* the least from a note's pitch to its frame */

static void draw_marks(const QvPen *pen, const QvEditor *editor)
{
    const QvViewport *view = &editor->view;
    const QvTransport *transport = editor->transport;
    const uint32_t ink = qv_editor_look(editor).map == QV_COLORMAP_PAPER ? 0x1C71D8 : 0xFFFFFF;
    const QvMarks beats = qv_marks_of_beats(editor, view->shown.start_s, view->shown.end_s);
    for (int i = 0; i < beats.count; i++)
        qv_pen_fill(pen, qv_rgba(ink, 0.13), qv_viewport_x(view, qv_mark_s(&beats, i)), 0, 1,
                    pen->height);
    if (transport->looping && qv_transport_has_range(transport)) {
        const double left = qv_viewport_x(view, transport->loop_start_s),
                     right = qv_viewport_x(view, transport->loop_end_s);
        qv_pen_fill(pen, qv_rgba(0x62A0EA, 0.9), left, 0, 1, pen->height);
        qv_pen_fill(pen, qv_rgba(0x62A0EA, 0.9), right, 0, 1, pen->height);
    }
    const double x = qv_viewport_x(view, transport->position_s);
    qv_pen_fill(pen, qv_rgba(0x000000, 0.35), x - 1, 0, 3, pen->height);
    qv_pen_fill(pen, qv_rgba(ink, 0.95), x, 0, 1, pen->height);
}

/* In dense music a tint is easy to miss, so the current layer's fundamentals are framed too. */
static void frame_notes(const QvPen *pen, const QvEditor *editor)
{
    const QvViewport *view = &editor->view;
    const QvLayer *layer = qv_editor_layer(editor);
    const double half = fmax(NOTE_FRAME_PIXELS, 1.0 / 18 / qv_viewport_pixel_octaves(view));
    for (int i = 0; i < qv_layer_note_count(layer); i++) {
        const QvNote *note = qv_layer_note(layer, i);
        const double delay_s = qv_editor_delay(editor, layer);
        const double left = round(qv_viewport_x(view, note->start_s + delay_s)) - 2,
                     right = round(qv_viewport_x(view, note->end_s + delay_s)) + 2;
        const double top = round(
            qv_viewport_y(view, log2(note->pitch_hz) + qv_editor_shift(editor, layer)) - half);
        qv_pen_frame(pen, qv_rgba(0x000000, 0.7), left - 1, top - 1, right - left + 2,
                     round(2 * half) + 2);
        qv_pen_frame(pen, qv_rgba(layer->colour, 1), left, top, right - left, round(2 * half));
        qv_pen_frame(pen, qv_rgba(layer->colour, 1), left + 1, top + 1, right - left - 2,
                     round(2 * half) - 2);
    }
}

void qv_guides_draw(const QvPen *pen, const QvEditor *editor)
{
    draw_marks(pen, editor);
    if (editor->listen != QV_LISTEN_REST && qv_layer_note_count(qv_editor_layer(editor)) > 0 &&
        g_settings_get_boolean(editor->preferences, "show-masks"))
        frame_notes(pen, editor);
}
