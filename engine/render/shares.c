#include "render/shares.h"

#include "analysis/share/selection.h"
#include "document/mix-notes.h"

QvShares *qv_mix_new_shares(QvSignal *source, const QvMix *mix)
{
    return qv_shares_new(source, mix->notes.score);
}

QvMask *qv_mix_new_notes_mask(QvSignal *source, const QvMix *mix, const GArray *ids)
{
    g_autoptr(QvShares) shares = qv_mix_new_shares(source, mix);
    g_autoptr(GArray) notes = qv_mix_notes_of(mix, ids);
    g_autofree int *played = g_new(int, notes->len + 1);
    for (guint i = 0; i < notes->len; i++)
        played[i] = g_array_index(notes, QvMixNote, i).note->id;
    return qv_shares_mask(shares, played, (int)notes->len);
}

QvMask *qv_mix_new_layer_mask(QvSignal *source, const QvMix *mix, const QvLayer *layer,
                              QvMask *shapes)
{
    g_autoptr(GArray) ids = qv_mix_ids_in_layer(mix, layer->id);
    if (ids->len == 0)
        return shapes ? qv_mask_ref(shapes) : NULL;
    g_autoptr(QvMask) notes = qv_mix_new_notes_mask(source, mix, ids);
    return qv_mask_new_joined(notes, shapes);
}
