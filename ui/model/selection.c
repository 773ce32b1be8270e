#include "model/selection.h"

#include "document/layer-notes.h"
#include "document/mix-notes.h"
#include "mask/sample.h"
#include "model/marks.h"

#define GRAB_PIXELS 4.0
#define GRAB_GAIN 0.35F

bool qv_selection_has_room(QvEditor *editor)
{
    const bool room = qv_editor_mix(editor)->count < QV_MAX_LAYERS;
    if (!room)
        qv_editor_say(editor, _("A project can have at most %d layers. Merge or delete some."),
                      QV_MAX_LAYERS);
    return room;
}

QvLayer *qv_selection_new_layer(QvEditor *editor, QvMix *draft, const char *name, QvMask *mask)
{
    if (!qv_selection_has_room(editor))
        return NULL;
    QvLayer *layer = qv_mix_add(draft, name, mask);
    layer->semitones = draft->rest.semitones;
    return layer;
}

QvLayer *qv_selection_target(QvEditor *editor, QvMix *draft)
{
    return editor->layer_id != QV_REST_ID ? qv_mix_layer(draft, editor->layer_id)
                                          : qv_selection_new_layer(editor, draft, NULL, NULL);
}

static const QvLayer *seen_in(const QvEditor *editor, bool subtract)
{
    return subtract || editor->listen == QV_LISTEN_LAYER ? qv_editor_layer(editor)
                                                         : &qv_editor_mix(editor)->rest;
}

double qv_selection_shift(const QvEditor *editor, bool subtract)
{
    return qv_editor_shift(editor, seen_in(editor, subtract));
}

double qv_selection_delay(const QvEditor *editor, bool subtract)
{
    return qv_editor_delay(editor, seen_in(editor, subtract));
}

QvPoint qv_selection_point(const QvEditor *editor, double x, double y, bool subtract)
{
    const double octave =
        qv_viewport_octave(&editor->view, y) - qv_selection_shift(editor, subtract);
    return (QvPoint){qv_viewport_time(&editor->view, x) - qv_selection_delay(editor, subtract),
                     exp2(qv_clamp(octave, -20, 29))};
}

void qv_selection_feather(const QvEditor *editor, QvShapeSpec *spec)
{
    const double pixels = g_settings_get_double(editor->preferences, "feather");
    spec->size_s = pixels * qv_viewport_pixel_s(&editor->view);
    spec->size_octaves = pixels * qv_viewport_pixel_octaves(&editor->view);
}

QvShapeSpec qv_selection_box(const QvEditor *editor, double x0, double y0, double x1, double y1,
                             bool subtract)
{
    const QvViewport *view = &editor->view;
    const double left = qv_clamp(fmin(x0, x1), 0, view->width),
                 right = qv_clamp(fmax(x0, x1), 0, view->width);
    const double top = qv_clamp(fmin(y0, y1), 0, view->height),
                 bottom = qv_clamp(fmax(y0, y1), 0, view->height);
    const QvPoint low = qv_selection_point(editor, left, bottom, subtract),
                  high = qv_selection_point(editor, right, top, subtract);
    QvRect rect = {qv_editor_snap(editor, low.time_s), qv_editor_snap(editor, high.time_s), low.hz,
                   high.hz};
    if (rect.end_s <= rect.start_s)
        rect = (QvRect){low.time_s, high.time_s, low.hz, high.hz};
    if (left <= qv_viewport_x(view, view->limits.start_s) + 0.5)
        rect.start_s = -QV_ENDLESS;
    if (right >= qv_viewport_x(view, view->limits.end_s) - 0.5)
        rect.end_s = QV_ENDLESS;
    if (bottom >= qv_viewport_y(view, view->limits.low_octave) - 0.5)
        rect.low_hz = 0;
    if (top <= qv_viewport_y(view, view->limits.high_octave) + 0.5)
        rect.high_hz = QV_ENDLESS;
    QvShapeSpec spec = qv_shape_spec_box(rect, view->limits.end_s);
    spec.subtract = subtract;
    qv_selection_feather(editor, &spec);
    return spec;
}

/* A selection that is made after a repair is meant for the next, so it starts a new layer. Only
 * the brush that suits the repair adds to it. */
static void leave_repair(QvEditor *editor, const QvShapeSpec *spec)
{
    const QvLayer *layer = qv_editor_layer(editor);
    if (!spec || spec->subtract || !layer->mask || (!layer->heal && qv_mask_is_drawn(layer->mask)))
        return;
    if (spec->kind != QV_SHAPE_STROKE || layer->heal != (qv_editor_tool(editor) == QV_USE_HEAL))
        qv_editor_select_layer(editor, QV_REST_ID);
}

void qv_selection_preview(QvEditor *editor, const QvShapeSpec *spec)
{
    leave_repair(editor, spec);
    const QvLayer *layer = qv_editor_layer(editor);
    const bool with_layer =
        !spec || (qv_selection_shift(editor, spec->subtract) == qv_editor_shift(editor, layer) &&
                  qv_selection_delay(editor, spec->subtract) == qv_editor_delay(editor, layer));
    g_autoptr(QvMask) mask = spec ? qv_mask_new_with(with_layer ? layer->mask : NULL, spec) : NULL;
    qv_editor_set_preview(editor, mask, with_layer ? QV_PREVIEW_LAYER : QV_PREVIEW_ADDED);
}

/* The preview goes with the commit's news, so that no picture is painted without either. */
static QvLayer *set_mask(QvEditor *editor, QvMix *draft, QvMask *mask)
{
    QvLayer *layer = qv_selection_target(editor, draft);
    qv_editor_choose(editor, NULL);
    g_clear_pointer(&editor->preview, qv_mask_unref);
    if (!layer) {
        qv_editor_changed(editor, QV_CHANGED_PREVIEW);
        return NULL;
    }
    qv_layer_set_mask(layer, mask);
    if (!mask || mask->background != 0)
        qv_layer_drop_notes(layer);
    return layer;
}

void qv_selection_replace(QvEditor *editor, QvMask *mask, const char *label)
{
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    g_autoptr(GArray) held = qv_mix_ids_in_layer(draft, editor->layer_id);
    if (!mask)
        qv_mix_assign_notes(draft, held, QV_REST_ID);
    const QvLayer *layer = set_mask(editor, draft, mask);
    if (layer)
        qv_editor_commit(editor, draft, layer->id, label, NULL);
}

/* The layer of `draft` that has taken the shape, or NULL. */
static QvLayer *add_shape(QvEditor *editor, QvMix *draft, const QvShapeSpec *spec)
{
    const QvMask *old = qv_editor_layer(editor)->mask;
    g_autoptr(GArray) held = qv_mix_ids_in_layer(draft, editor->layer_id);
    if (spec->subtract && (!old || old->count == 0) && held->len == 0) {
        qv_selection_preview(editor, NULL);
        qv_editor_say(editor, _("Nothing is selected to take away from. To remove a sound, select "
                                "it and mute its layer."));
        return NULL;
    }
    g_autoptr(QvMask) mask = qv_mask_new_with(old, spec);
    return set_mask(editor, draft, mask);
}

void qv_selection_apply(QvEditor *editor, const QvShapeSpec *spec, const char *label)
{
    leave_repair(editor, spec);
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    QvLayer *layer = add_shape(editor, draft, spec);
    if (!layer)
        return;
    if (spec->subtract)
        qv_layer_drop_erased_notes(draft, layer);
    qv_editor_commit(editor, draft, layer->id, label, NULL);
}

const QvLayer *qv_selection_layer_at(const QvEditor *editor, double x, double y, bool notes_only)
{
    const QvMix *mix = qv_editor_mix(editor);
    const QvViewport *view = &editor->view;
    const QvLayer *found = NULL;
    float strongest = GRAB_GAIN;
    for (const QvLayer *layer = mix->layers; layer < mix->layers + mix->count; layer++) {
        const bool current = layer->id == editor->layer_id;
        if ((notes_only && layer->note.pitch_hz <= 0) ||
            (editor->listen == QV_LISTEN_LAYER && !current))
            continue;
        const QvPoint point = {qv_viewport_time(view, x) - qv_editor_delay(editor, layer),
                               exp2(qv_viewport_octave(view, y) - qv_editor_shift(editor, layer))};
        const float gain = qv_mask_near(layer->mask, point, GRAB_PIXELS * qv_viewport_pixel_s(view),
                                        GRAB_PIXELS * qv_viewport_pixel_octaves(view));
        if (current && gain > GRAB_GAIN)
            return layer;
        if (gain > strongest) {
            found = layer;
            strongest = gain;
        }
    }
    return found;
}

void qv_selection_transpose(QvEditor *editor, int layer_id, double semitones, const void *gesture)
{
    /* Rounding keeps sums of tenths from ending a hair away from a whole semitone, or from zero. */
    const double rounded =
        qv_clamp(round(semitones * 1e4) / 1e4 + 0.0, -QV_MAX_SEMITONES, QV_MAX_SEMITONES);
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    QvLayer *layer = qv_mix_layer(draft, layer_id);
    if (!layer || layer->semitones == rounded)
        return;
    layer->semitones = rounded;
    qv_editor_commit(editor, draft, layer_id, _("Transpose"), gesture);
}

void qv_selection_move(QvEditor *editor, int layer_id, double move_s, const void *gesture)
{
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    QvLayer *layer = layer_id == QV_REST_ID ? NULL : qv_mix_layer(draft, layer_id);
    if (!layer || layer->move_s == move_s)
        return;
    layer->move_s = move_s;
    qv_editor_commit(editor, draft, layer_id, _("Move in Time"), gesture);
}

double qv_selection_start_s(const QvEditor *editor, const QvLayer *layer)
{
    g_autoptr(GArray) held = qv_mix_ids_in_layer(qv_editor_mix(editor), layer->id);
    if (held->len > 0)
        return qv_editor_bounds_of_notes(editor, held).start_s;
    if (layer->note.pitch_hz > 0)
        return layer->note.start_s + layer->move_s;
    return layer->mask
               ? qv_clamp(layer->mask->bounds.start_s, 0, editor->view.limits.end_s) + layer->move_s
               : 0;
}
