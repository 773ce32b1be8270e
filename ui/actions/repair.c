/* Commands that work a layer out from the sound: drums, noise and healing. */
#include "actions/actions.h"
#include "analysis/repair/drums.h"
#include "analysis/repair/noise.h"
#include "model/healing.h"
#include "model/selection.h"
#include "model/transport.h"

/* The current layer's mask, if it was drawn and nothing has been done with it yet. */
static QvMask *selection_of(const QvEditor *editor)
{
    const QvLayer *layer = qv_editor_layer(editor);
    const bool treated = layer->gain_db != 0 || layer->mute || layer->heal || layer->copy ||
                         layer->move_s != 0 ||
                         layer->semitones != qv_editor_mix(editor)->rest.semitones;
    return layer->mask && layer->mask->count > 0 && !treated && qv_mask_is_drawn(layer->mask)
               ? layer->mask
               : NULL;
}

/* The layer of the selection, which is used up, or else a new one. NULL at the limit. */
static QvLayer *take_layer(QvEditor *editor, QvMix *draft, const char *name)
{
    QvLayer *layer = selection_of(editor) ? qv_mix_layer(draft, editor->layer_id)
                                          : qv_selection_new_layer(editor, draft, name, NULL);
    if (layer) {
        qv_layer_rename(layer, name);
        qv_editor_choose(editor, NULL);
    }
    return layer;
}

static void add_worked(QvEditor *editor, QvWorked *worked, QvMask *within, const char *name,
                       double gain_db)
{
    g_autoptr(QvMask) mask = qv_plane_mask(worked, within);
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    QvLayer *layer = take_layer(editor, draft, name);
    if (!layer)
        return;
    qv_layer_set_mask(layer, mask);
    layer->gain_db = gain_db;
    qv_editor_commit(editor, draft, layer->id, name, NULL);
}

static void select_drums(QvEditor *editor, QV_NO_PARAMETER)
{
    g_autoptr(QvWorked) drums = qv_drums_new();
    add_worked(editor, drums, selection_of(editor), _("Drums"), 0);
}

static void add_noise(QvEditor *editor, QvNoiseSample sample, QvMask *within)
{
    g_autoptr(QvWorked) noise = qv_noise_new(sample);
    add_worked(editor, noise, within, _("Noise"), -QV_NOISE_DEFAULT_REDUCTION_DB);
}

/* With a loop to mark the noise, the selection is free to say where it is lowered. */
static void learn_noise(QvEditor *editor, QV_NO_PARAMETER)
{
    const QvTransport *transport = editor->transport;
    const QvSignal *source = qv_editor_signal(editor);
    const bool looped = qv_transport_has_range(transport);
    QvMask *selection = selection_of(editor);
    if (!looped && (!selection || selection->background != 0)) {
        qv_editor_say(editor, _("First mark a stretch of the noise alone, with a box or a loop."));
        return;
    }
    const QvNoiseSample sample =
        looped ? (QvNoiseSample){transport->loop_start_s, transport->loop_end_s}
               : (QvNoiseSample){fmax(selection->bounds.start_s, 0),
                                 fmin(selection->bounds.end_s, qv_signal_seconds(source))};
    g_autoptr(GError) error = NULL;
    if (qv_noise_check_sample(sample, source, &error))
        add_noise(editor, sample, looped ? selection : NULL);
    else
        qv_editor_say(editor, _("Cannot learn the noise: %s."), error->message);
}

static void find_noise(QvEditor *editor, QV_NO_PARAMETER)
{
    add_noise(editor, (QvNoiseSample){0}, selection_of(editor));
}

/* With nothing selected, the healing brush is taken up. */
static void heal(QvEditor *editor, QV_NO_PARAMETER)
{
    const QvMask *selection = selection_of(editor);
    if (!selection) {
        g_settings_set_enum(editor->preferences, "tool", QV_USE_HEAL);
        qv_editor_say(editor, _("Paint over each blemish to heal it."));
    }
    if (!selection || !qv_healing_allows(editor, selection))
        return;
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    QvLayer *layer = take_layer(editor, draft, _("Healed"));
    if (!layer)
        return;
    layer->heal = true;
    qv_editor_commit(editor, draft, layer->id, _("Heal"), NULL);
}

const QvCommand QV_REPAIR_COMMANDS[] = {
    {"select-drums", QV_WITH_DOCUMENT, select_drums, NULL, NULL},
    {"learn-noise", QV_WITH_DOCUMENT, learn_noise, NULL, NULL},
    {"find-noise", QV_WITH_DOCUMENT, find_noise, NULL, NULL},
    {"heal", QV_WITH_DOCUMENT, heal, NULL, NULL},
    {0},
};
