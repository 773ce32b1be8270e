#include "model/healing.h"

#include "analysis/repair/heal.h"
#include "model/selection.h"

bool qv_healing_allows(QvEditor *editor, const QvMask *mask)
{
    g_autoptr(GError) error = NULL;
    const bool can = qv_heal_check(mask, qv_editor_signal(editor), &error);
    if (!can)
        qv_editor_say(editor, _("Cannot heal: %s."), error->message);
    return can;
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
    qv_healing_allows(editor, layer->mask);
}

void qv_healing_attach(QvEditor *editor)
{
    qv_editor_follow(editor, QV_CHANGED_MIX, check_healing, editor);
}

void qv_healing_select(QvEditor *editor)
{
    const QvMix *mix = qv_editor_mix(editor);
    const QvLayer *found = qv_editor_layer(editor);
    for (int i = 0; !found->heal && i <= mix->count; i++)
        found = i < mix->count ? &mix->layers[i] : &mix->rest;
    qv_editor_select_layer(editor, found->id);
}

void qv_healing_add(QvEditor *editor, const QvShapeSpec *spec)
{
    g_autoptr(QvMask) mask = qv_mask_new_with(qv_editor_layer(editor)->mask, spec);
    g_autoptr(QvMask) alone = qv_mask_new_with(NULL, spec);
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    QvLayer *layer = qv_healing_allows(editor, alone) ? qv_selection_target(editor, draft) : NULL;
    if (layer) {
        if (!layer->heal)
            qv_layer_rename(layer, _("Healed"));
        layer->heal = true;
        qv_layer_set_mask(layer, mask);
        qv_editor_commit(editor, draft, layer->id, _("Heal"), NULL);
    }
    qv_selection_preview(editor, NULL);
}
