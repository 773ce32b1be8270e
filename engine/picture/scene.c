#include "picture/scene.h"

#include "base/hash.h"

#define OVERVIEW_COLUMNS 8192
#define FINEST_LEVEL 2
#define FINEST_OVERVIEW_LEVEL 8

static void clear_overlay(void *overlay)
{
    qv_mask_unref(((QvOverlay *)overlay)->mask);
}

QvScene *qv_scene_new(QvRecipe *recipe)
{
    QvScene *scene = g_new0(QvScene, 1);
    scene->refs = 1;
    scene->recipe = qv_recipe_ref(recipe);
    scene->channel = QV_CHANNEL_MIX;
    scene->overlays = g_array_new(FALSE, FALSE, sizeof(QvOverlay));
    g_array_set_clear_func(scene->overlays, clear_overlay);
    return scene;
}

void qv_scene_add_overlay(QvScene *scene, QvOverlay overlay)
{
    qv_mask_ref(overlay.mask);
    g_array_append_val(scene->overlays, overlay);
}

void qv_scene_set_notes(QvScene *scene, const QvRoll *roll, const QvBarStyle *style)
{
    scene->roll = *roll;
    scene->style = *style;
    qv_mix_ref(roll->mix);
    g_array_ref(roll->chosen);
    if (style->names)
        g_ptr_array_ref(style->names);
}

void qv_scene_paint_over(const QvScene *scene, const QvImage *image)
{
    qv_paint_overlays(image, &scene->look, (const QvOverlay *)scene->overlays->data,
                      (int)scene->overlays->len, MAX(scene->style.scale, 1));
    if (!scene->roll.mix)
        return;
    g_autoptr(GArray) bars = qv_roll_list(&scene->roll, image->view.start_s, image->view.end_s);
    qv_paint_bars(image, bars, &scene->style);
}

QvScene *qv_scene_ref(QvScene *scene)
{
    qv_ref_acquire(&scene->refs);
    return scene;
}

void qv_scene_unref(QvScene *scene)
{
    if (!scene || !qv_ref_release(&scene->refs))
        return;
    g_array_unref(scene->overlays);
    qv_mix_unref(scene->roll.mix);
    g_clear_pointer(&scene->roll.chosen, g_array_unref);
    g_clear_pointer(&scene->style.names, g_ptr_array_unref);
    qv_recipe_unref(scene->recipe);
    g_free(scene);
}

int qv_overview_level(const QvSignal *source)
{
    int level = FINEST_OVERVIEW_LEVEL;
    while (source->frames >> level > OVERVIEW_COLUMNS)
        level++;
    return level;
}

QvTileRun qv_scene_visible_tiles(const QvScene *scene)
{
    const QvSignal *source = qv_recipe_source(scene->recipe);
    const double start = scene->view.start_s * source->rate,
                 stop = scene->view.end_s * source->rate;
    const int level = (int)qv_floor_within(log2((stop - start) / scene->width), FINEST_LEVEL,
                                           qv_overview_level(source));
    const double frames = (double)qv_tile_frames(level);
    const int64_t count = qv_ceil_div(source->frames, qv_tile_frames(level));
    return (QvTileRun){level, qv_floor_within(start / frames, 0, count),
                       qv_floor_within(ceil(stop / frames), 0, count)};
}

QvTileRun qv_scene_overview_tiles(const QvScene *scene)
{
    const QvSignal *source = qv_recipe_source(scene->recipe);
    const int level = qv_overview_level(source);
    return (QvTileRun){level, 0, qv_ceil_div(source->frames, qv_tile_frames(level))};
}

uint64_t qv_scene_signature(const QvScene *scene, double start_s, double end_s)
{
    const QvSettings *settings = qv_recipe_settings(scene->recipe);
    const GArray *onsets_s = qv_recipe_onsets(scene->recipe);
    const double reach_s = qv_analyser_reach_s(settings, qv_recipe_source(scene->recipe)->rate);
    uint64_t hash = qv_hash(qv_recipe_hash(scene->recipe, start_s - reach_s, end_s + reach_s),
                            qv_settings_hash(settings));
    hash = qv_hash(hash, onsets_s ? onsets_s->len : 0);
    return qv_hash(qv_hash(hash, (uint64_t)scene->channel),
                   2 * scene->look.sharp + scene->look.cells);
}

QvTileKey qv_scene_tile_key(const QvScene *scene, int level, int64_t index)
{
    const double length_s = (double)qv_tile_frames(level) / qv_recipe_source(scene->recipe)->rate;
    return (QvTileKey){
        level, index,
        qv_scene_signature(scene, (double)index * length_s, (double)(index + 1) * length_s)};
}

QvAnalyser *qv_scene_open_analyser(const QvScene *scene)
{
    g_autoptr(QvSignal) sound = qv_render_new(scene->recipe);
    g_autoptr(QvSignal) mono = qv_signal_new_mono(sound, scene->channel);
    return qv_analyser_new(mono, qv_recipe_settings(scene->recipe), qv_recipe_onsets(scene->recipe),
                           &scene->look);
}
