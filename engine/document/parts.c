#include "document/parts.h"

#include "base/limits.h"
#include "document/corrections.h"
#include "document/mix-notes.h"

static int emptied_layer_id(QvMix *mix, const char *name)
{
    for (int i = 0; i < mix->count; i++) {
        const QvLayer *layer = &mix->layers[i];
        if (layer->copy || !g_str_equal(layer->name, name))
            continue;
        g_autoptr(GArray) ids = qv_mix_ids_in_layer(mix, layer->id);
        for (guint k = ids->len; k > 0; k--) {
            const QvNoteRecord *record =
                qv_notes_record(&mix->notes, g_array_index(ids, int, k - 1));
            if (record->original_id || !qv_treatment_is_neutral(&record->treatment))
                g_array_remove_index_fast(ids, k - 1);
        }
        qv_mix_assign_notes(mix, ids, QV_REST_ID);
        return layer->id;
    }
    return qv_mix_add(mix, name, NULL)->id;
}

int qv_mix_import_parts(QvMix *mix, const QvNoteList *list)
{
    const guint parts = list->parts->len;
    const bool layered = parts > 1 && parts <= QV_MOST_PARTS && mix->count + parts <= QV_MAX_LAYERS;
    int layer_ids[QV_MOST_PARTS] = {0}, layers = 0;
    /* A new layer goes on top, where the first part belongs. */
    for (guint p = parts; layered && p > 0; p--) {
        const char *name = list->parts->pdata[p - 1];
        layer_ids[p - 1] = *name ? emptied_layer_id(mix, name) : QV_REST_ID;
        layers += *name != '\0';
    }
    g_autoptr(QvScore) score = qv_note_list_score(list);
    g_autofree int *new_ids = g_new0(int, score->count + 1);
    qv_mix_import_notes(mix, score, new_ids);
    for (guint p = 0; layered && p < parts; p++) {
        g_autoptr(GArray) ids = g_array_new(FALSE, FALSE, sizeof(int));
        for (int i = 0; i < score->count; i++)
            if (new_ids[i] &&
                qv_note_list_at(list, score->notes[i].id - 1)->part == list->parts->pdata[p])
                g_array_append_val(ids, new_ids[i]);
        qv_mix_assign_notes(mix, ids, layer_ids[p]);
    }
    return layers;
}
