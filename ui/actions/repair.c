/* Commands that work a layer out from the sound: drums, noise and healing. */
#include "actions/actions.h"
#include "analysis/repair/drums.h"
#include "analysis/repair/heal.h"
#include "analysis/repair/noise.h"
#include "model/selection.h"
#include "model/transport.h"

static bool is_drawn(const QvMask *mask)
{
    for (int i = 0; i < mask->count; i++) {
        const QvShapeSpec *spec = &mask->shapes[i]->spec;
        if (spec->worked || (spec->group && !is_drawn(spec->group)))
            return false;
    }
    return true;
}

/* The current layer's mask, if it was drawn and nothing has been done with it yet. */
static QvMask *selection_of(const QvEditor *editor)
{
    const QvLayer *layer = qv_editor_layer(editor);
    const bool treated = layer->gain_db != 0 || layer->mute || layer->heal || layer->copy ||
                         layer->move_s != 0 ||
                         layer->semitones != qv_editor_mix(editor)->rest.semitones;
    return layer->mask && layer->mask->count > 0 && !treated && is_drawn(layer->mask) ? layer->mask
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

static bool can_heal(QvEditor *editor, const QvMask *mask)
{
    g_autoptr(GError) error = NULL;
    const bool can = qv_heal_check(mask, qv_editor_signal(editor), &error);
    if (!can)
        qv_editor_say(editor, _("Cannot heal: %s."), error->message);
    return can;
}

/* With nothing selected, the brush is taken up on a layer that heals. */
static void heal(QvEditor *editor, QV_NO_PARAMETER)
{
    const QvMask *selection = selection_of(editor);
    if (selection && !can_heal(editor, selection))
        return;
    if (!selection) {
        g_settings_set_enum(editor->preferences, "tool", QV_USE_BRUSH);
        qv_editor_say(editor, _("Paint over each blemish to heal it."));
    }
    if (qv_editor_layer(editor)->heal)
        return;
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    QvLayer *layer = take_layer(editor, draft, _("Healed"));
    if (!layer)
        return;
    layer->heal = true;
    qv_editor_commit(editor, draft, layer->id, _("Heal"), NULL);
}

/* Any tool can make a healing layer too long. The mask last looked at is kept, to tell once. */
static void check_healing(void *data, G_GNUC_UNUSED unsigned changes)
{
    QvEditor *editor = data;
    const QvLayer *layer = editor->source ? qv_editor_layer(editor) : NULL;
    if (!layer || !layer->heal || layer->mask == g_object_get_data(data, "healing"))
        return;
    g_object_set_data_full(data, "healing", qv_mask_ref(layer->mask),
                           (GDestroyNotify)qv_mask_unref);
    can_heal(editor, layer->mask);
}

void qv_repair_attach(QvEditor *editor)
{
    qv_editor_follow(editor, QV_CHANGED_MIX, check_healing, editor);
}

const QvCommand QV_REPAIR_COMMANDS[] = {
    {"select-drums", QV_WITH_DOCUMENT, select_drums, NULL, NULL},
    {"learn-noise", QV_WITH_DOCUMENT, learn_noise, NULL, NULL},
    {"find-noise", QV_WITH_DOCUMENT, find_noise, NULL, NULL},
    {"heal", QV_WITH_DOCUMENT, heal, NULL, NULL},
    {0},
};
