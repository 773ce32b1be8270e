/* What is tinted in the picture. */
#include "model/selection.h"
#include "notes/choose.h"
#include "notes/places.h"
#include "picture/scene.h"
#include "render/shares.h"
#include "view/views.h"

#define CURRENT_OPACITY 0.9
#define OTHER_OPACITY 0.6
#define FAINT_OPACITY 0.25
#define CURRENT_EDGE_OPACITY 1.0
#define OTHER_EDGE_OPACITY 0.75
#define HOVER_COLOUR 0x9FE8FF

/* Where the layer is all there is to see, or is gone, a strong tint would hide the point.
 * `preview`, if there is one, stands in for its mask. */
static void add_layer(QvScene *scene, const QvEditor *editor, const QvLayer *layer, QvMask *preview)
{
    const QvMix *mix = qv_editor_mix(editor);
    g_autoptr(GArray) held = qv_mix_ids_in_layer(mix, layer->id);
    const bool apart = editor->listen == QV_LISTEN_LAYER || editor->listen == QV_LISTEN_REST;
    const bool faint =
        !preview && (apart || layer->heal ||
                     (editor->listen != QV_LISTEN_ORIGINAL && !qv_mix_is_heard(mix, layer)));
    const double opacity = faint ? FAINT_OPACITY
                           : layer->id == editor->layer_id && (preview || held->len == 0)
                               ? CURRENT_OPACITY
                               : OTHER_OPACITY;
    QvMask *shapes = preview ? preview : layer->mask;
    const bool of_notes = held->len > 0 || (layer->note.pitch_hz > 0 && !preview);
    /* What is worked out, or was picked as a note, has edges all over. */
    const bool drawn = qv_mask_is_drawn(shapes);
    const double edge_opacity = !drawn || layer->note.pitch_hz > 0 ? 0
                                : layer->id == editor->layer_id    ? CURRENT_EDGE_OPACITY
                                                                   : OTHER_EDGE_OPACITY;
    g_autoptr(QvMask) mask = qv_mix_new_layer_mask(qv_editor_signal(editor), mix, layer, shapes);
    QvOverlay overlay = {.mask = mask,
                         .colour = layer->mask ? layer->colour : qv_mix_next_colour(mix),
                         .shift_octaves = qv_editor_shift(editor, layer),
                         .opacity = opacity,
                         .dye = !faint && (of_notes || !drawn),
                         .shift_s = qv_editor_delay(editor, layer),
                         .edge_opacity = held->len > 0 ? 0 : edge_opacity};
    qv_scene_add_overlay(scene, overlay);
    if (held->len > 0 && shapes && shapes->count > 0) {
        overlay.mask = shapes;
        overlay.opacity = 0;
        overlay.edge_opacity = edge_opacity;
        qv_scene_add_overlay(scene, overlay);
    }
}

static void add_glow(QvScene *scene, const QvEditor *editor)
{
    QvMixNote note;
    QvBar bar;
    if (!qv_mix_note(qv_editor_mix(editor), editor->hovered_id, &note) ||
        !qv_places_bar(editor, note.id, &bar))
        return;
    g_autoptr(GArray) ids = qv_ids_new_one(note.note->id);
    g_autoptr(QvMask) mask =
        qv_mix_new_notes_mask(qv_editor_signal(editor), qv_editor_mix(editor), ids);
    qv_scene_add_overlay(scene,
                         (QvOverlay){mask, HOVER_COLOUR, bar.octave - log2(note.note->pitch_hz), 1,
                                     true, bar.start_s - bar.home_s, 0});
}

void qv_overlays_add(QvScene *scene, const QvEditor *editor)
{
    const QvMix *mix = qv_editor_mix(editor);
    const QvLayer *current = qv_editor_layer(editor);
    const bool tinted = g_settings_get_boolean(editor->preferences, "show-masks");
    QvMask *preview = editor->preview_kind == QV_PREVIEW_LAYER ? editor->preview : NULL;
    for (int i = mix->count - 1; tinted && editor->listen != QV_LISTEN_LAYER && i >= 0; i--)
        if (&mix->layers[i] != current)
            add_layer(scene, editor, &mix->layers[i], NULL);
    if (preview || (tinted && current->mask))
        add_layer(scene, editor, current, preview);
    if (editor->preview && !preview)
        qv_scene_add_overlay(scene,
                             (QvOverlay){editor->preview, HOVER_COLOUR,
                                         qv_selection_shift(editor, false), CURRENT_OPACITY, true,
                                         qv_selection_delay(editor, false), CURRENT_EDGE_OPACITY});
    add_glow(scene, editor);
}
