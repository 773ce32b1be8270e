/* All that decides one picture in the editor. Fill it, then share it: after that it is read-only.
 */
#pragma once

#include "picture/analyser.h"
#include "picture/overlay.h"
#include "picture/roll.h"
#include "picture/tiles.h"
#include "render/render.h"

typedef struct {
    atomic_int refs;
    QvRecipe *recipe; /* the sound that is shown */
    int channel;      /* or QV_CHANNEL_MIX */
    QvBounds view;
    int width, height; /* in device pixels */
    QvLook look;
    bool without_overview; /* only what is in or near the view is analysed */
    GArray *overlays;      /* of QvOverlay, the lowest first */
    QvRoll roll;           /* the notes over them; see qv_scene_set_notes */
    QvBarStyle style;
} QvScene;

QvScene *qv_scene_new(QvRecipe *recipe);
void qv_scene_add_overlay(QvScene *scene, QvOverlay overlay);

/* Takes its own references. */
void qv_scene_set_notes(QvScene *scene, const QvRoll *roll, const QvBarStyle *style);

/* The tints and the notes, over a picture of the sound. */
void qv_scene_paint_over(const QvScene *scene, const QvImage *image);

QvScene *qv_scene_ref(QvScene *scene);
void qv_scene_unref(QvScene *scene);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvScene, qv_scene_unref)

/* The coarsest level: fine enough for the whole of `source` on any screen. */
int qv_overview_level(const QvSignal *source);

/* The tiles [first, end) of one level. */
typedef struct {
    int level;
    int64_t first, end;
} QvTileRun;

/* Those in view, with at least one column a pixel; and those of the overview. */
QvTileRun qv_scene_visible_tiles(const QvScene *scene);
QvTileRun qv_scene_overview_tiles(const QvScene *scene);

/* Equal for two scenes only if their analysis is equal between the two times. */
uint64_t qv_scene_signature(const QvScene *scene, double start_s, double end_s);
QvTileKey qv_scene_tile_key(const QvScene *scene, int level, int64_t index);

QvAnalyser *qv_scene_open_analyser(const QvScene *scene);
