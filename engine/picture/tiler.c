#include "picture/tiler.h"

#include "io/memo.h"

/* The signature of an edited tile means nothing to another process. */
static bool is_unedited_overview(const QvScene *scene, QvTileKey key)
{
    QvSignal *source = qv_recipe_source(scene->recipe);
    if (key.level != qv_overview_level(source) || qv_recipe_onsets(scene->recipe))
        return false;
    g_autoptr(QvMix) mix = qv_mix_new(qv_recipe_settings(scene->recipe));
    g_autoptr(QvRecipe) recipe = qv_recipe_new(source, mix, QV_ORIGINAL, NULL);
    g_autoptr(QvScene) plain = qv_scene_new(recipe);
    plain->channel = scene->channel;
    plain->look = scene->look;
    return qv_tile_keys_equal(key, qv_scene_tile_key(plain, key.level, key.index));
}

QvSheet *qv_tiler_make(QvTiler *tiler, const QvScene *scene, QvTileKey key, QvProgress *progress)
{
    const uint64_t signature = qv_scene_signature(scene, -INFINITY, INFINITY);
    if (!tiler->analyser || signature != tiler->signature) {
        qv_analyser_free(tiler->analyser);
        tiler->analyser = qv_scene_open_analyser(scene);
        tiler->signature = signature;
    }
    const double step_s = ldexp(1, key.level) / qv_recipe_source(scene->recipe)->rate;
    const double start_s = (double)key.index * QV_TILE_COLUMNS * step_s;
    const char *stamp = tiler->stamp && is_unedited_overview(scene, key) ? tiler->stamp : NULL;
    g_autofree char *name =
        g_strdup_printf("tile %" G_GINT64_FORMAT " %" G_GUINT64_FORMAT, key.index, key.signature);
    g_autoptr(GVariant) memo = qv_memo_load(stamp, name, "aq");
    if (memo) {
        g_autoptr(QvSheet) sheet =
            qv_analyser_new_sheet(tiler->analyser, start_s, step_s, QV_TILE_COLUMNS);
        if (g_variant_get_size(memo) == (size_t)qv_sheet_bytes(sheet)) {
            g_variant_store(memo, sheet->levels);
            return g_steal_pointer(&sheet);
        }
    }
    QvSheet *sheet =
        qv_analyser_fill(tiler->analyser, start_s, step_s, QV_TILE_COLUMNS, progress, NULL);
    if (sheet && stamp)
        qv_memo_store(stamp, name,
                      g_variant_new_fixed_array(G_VARIANT_TYPE_UINT16, sheet->levels,
                                                sheet->columns * sheet->rows->count,
                                                sizeof(QvLevel)));
    return sheet;
}
