#include "picture/viewer.h"

#include "base/hash.h"
#include "base/pages.h"
#include "base/parallel.h"
#include "picture/tiler.h"

#define BACKDROP_WIDTH 1024
#define BACKDROP_HEIGHT 256
#define TILES_AHEAD 2
#define PREPARED_PIECE_S 2.0
#define PREPARED_MARGIN_S 4.0 /* a note at the edge of the view may be dragged */
#define MOST_PREPARED_S 90.0  /* of a mask in view; more would push its own start out of memory */

struct QvViewer {
    atomic_int refs;
    char *stamp;
    pthread_mutex_t lock; /* over all of the rest */
    pthread_cond_t wake_painter, wake_analyser, wake_preparer;
    QvNotify notify;
    void *notify_data;
    bool closed;
    QvTiles *tiles;
    QvScene *scene;
    bool repaint, prepare;
    GArray *queue; /* of QvTileKey: what the painter found missing, most urgent first */
    guint urgent;  /* how many of those are in view */
    QvScene *queue_scene;
    QvTileKey analysing; /* its level is 0 when nothing is */
    QvProgress analysis;
    int64_t overview_edition;
    double progress;
    QvShot *shot;
};

void qv_shot_free(QvShot *shot)
{
    if (!shot)
        return;
    qv_scene_unref(shot->scene);
    qv_image_free(shot->image);
    qv_image_free(shot->backdrop);
    g_ptr_array_unref(shot->sheets);
    g_free(shot);
}

static void release(QvViewer *viewer)
{
    if (!qv_ref_release(&viewer->refs))
        return;
    qv_shot_free(viewer->shot);
    qv_scene_unref(viewer->queue_scene);
    qv_scene_unref(viewer->scene);
    g_array_unref(viewer->queue);
    qv_tiles_free(viewer->tiles);
    pthread_cond_destroy(&viewer->wake_painter);
    pthread_cond_destroy(&viewer->wake_analyser);
    pthread_cond_destroy(&viewer->wake_preparer);
    pthread_mutex_destroy(&viewer->lock);
    g_free(viewer->stamp);
    g_free(viewer);
}

/* The tiles that a scene could use: in view, then beside it, then the overview. */
typedef struct {
    GArray *keys;
    guint visible, nearby;
} Wishes;

static void wish_for(GArray *keys, const QvScene *scene, int level, int64_t first, int64_t end)
{
    const int64_t count =
        qv_ceil_div(qv_recipe_source(scene->recipe)->frames, qv_tile_frames(level));
    for (int64_t index = MAX(first, 0); index < MIN(end, count); index++) {
        const QvTileKey key = qv_scene_tile_key(scene, level, index);
        g_array_append_val(keys, key);
    }
}

static Wishes list_wishes(const QvScene *scene, bool with_overview)
{
    const QvTileRun run = qv_scene_visible_tiles(scene), overview = qv_scene_overview_tiles(scene);
    Wishes wishes = {g_array_new(FALSE, FALSE, sizeof(QvTileKey)), 0, 0};
    wish_for(wishes.keys, scene, run.level, run.first, run.end);
    wishes.visible = wishes.keys->len;
    wish_for(wishes.keys, scene, run.level, run.end, run.end + TILES_AHEAD);
    wish_for(wishes.keys, scene, run.level, run.first - TILES_AHEAD, run.first);
    wishes.nearby = wishes.keys->len;
    if (with_overview)
        wish_for(wishes.keys, scene, overview.level, overview.first, overview.end);
    return wishes;
}

/* With the lock held. The overview is analysed once; a stale tile of it is redone only when it
 * comes into view, or else every edit of an hour would cost seconds of work. */
static void plan(QvViewer *viewer, QvScene *scene, const Wishes *wishes)
{
    bool wanted = false;
    guint overview_missing = 0;
    g_array_set_size(viewer->queue, 0);
    viewer->urgent = 0;
    for (guint i = 0; i < wishes->keys->len; i++) {
        const QvTileKey key = g_array_index(wishes->keys, QvTileKey, i);
        if (i < wishes->nearby ? qv_tiles_touch(viewer->tiles, key)
                               : qv_tiles_has_any(viewer->tiles, key.level, key.index))
            continue;
        g_array_append_val(viewer->queue, key);
        viewer->urgent += i < wishes->visible;
        overview_missing += i >= wishes->nearby;
        wanted = wanted || (qv_tile_keys_equal(key, viewer->analysing) &&
                            (i < wishes->visible || viewer->urgent == 0));
    }
    viewer->progress = 1 - (double)overview_missing / MAX(wishes->keys->len - wishes->nearby, 1);
    viewer->analysis.cancelled = !wanted;
    qv_scene_unref(viewer->queue_scene);
    viewer->queue_scene = qv_scene_ref(scene);
    if (viewer->queue->len > 0)
        pthread_cond_signal(&viewer->wake_analyser);
}

static QvImage *paint_backdrop(const QvScene *scene, const GPtrArray *sheets)
{
    const QvSignal *source = qv_recipe_source(scene->recipe);
    const QvSettings *settings = qv_recipe_settings(scene->recipe);
    const QvBounds all = {0, qv_signal_seconds(source), log2(settings->fmin_hz),
                          log2(qv_settings_fmax(settings, source->rate))};
    QvImage *image = qv_image_new(all, BACKDROP_WIDTH, BACKDROP_HEIGHT);
    qv_paint_sheets(image, sheets, &scene->look);
    return image;
}

/* Called and left with the lock held. `backdrop` identifies the last one that was painted. */
static void paint_scene(QvViewer *viewer, uint64_t *backdrop)
{
    g_autoptr(QvScene) scene = qv_scene_ref(viewer->scene);
    const QvSignal *source = qv_recipe_source(scene->recipe);
    const bool with_overview = viewer->progress < 1 && !scene->without_overview;
    viewer->repaint = false;
    pthread_mutex_unlock(&viewer->lock);
    const Wishes wishes = list_wishes(scene, with_overview);
    const QvTileRun run = qv_scene_visible_tiles(scene);
    const int64_t frames = qv_tile_frames(run.level);

    pthread_mutex_lock(&viewer->lock);
    plan(viewer, scene, &wishes);
    QvShot *shot = g_new0(QvShot, 1);
    shot->scene = qv_scene_ref(scene);
    shot->complete = viewer->urgent == 0;
    shot->sheets = qv_tiles_gather(viewer->tiles, run.level, run.first * frames, run.end * frames);
    const uint64_t edition = qv_hash_double(
        qv_hash_double(qv_hash(viewer->overview_edition, scene->look.map), scene->look.top_db),
        scene->look.range_db);
    g_autoptr(GPtrArray) overview =
        edition == *backdrop || source->frames == 0
            ? NULL
            : qv_tiles_gather(viewer->tiles, qv_overview_level(source), 0, source->frames);
    *backdrop = edition;
    pthread_mutex_unlock(&viewer->lock);

    g_array_unref(wishes.keys);
    qv_pages_give_back();
    shot->image = qv_image_new(scene->view, scene->width, scene->height);
    qv_paint_sheets(shot->image, shot->sheets, &scene->look);
    qv_scene_paint_over(scene, shot->image);
    shot->backdrop = overview ? paint_backdrop(scene, overview) : NULL;

    pthread_mutex_lock(&viewer->lock);
    if (viewer->shot && !shot->backdrop)
        shot->backdrop = g_steal_pointer(&viewer->shot->backdrop);
    qv_shot_free(viewer->shot);
    viewer->shot = shot;
    if (!viewer->closed)
        viewer->notify(viewer->notify_data);
}

static void run_painter(void *data)
{
    QvViewer *viewer = data;
    uint64_t backdrop = 0;
    pthread_mutex_lock(&viewer->lock);
    while (!viewer->closed) {
        if (viewer->repaint)
            paint_scene(viewer, &backdrop);
        else
            pthread_cond_wait(&viewer->wake_painter, &viewer->lock);
    }
    pthread_mutex_unlock(&viewer->lock);
    release(viewer);
}

/* Called and left with the lock held. */
static void analyse_next(QvViewer *viewer, QvTiler *tiler)
{
    const QvTileKey key = g_array_index(viewer->queue, QvTileKey, 0);
    g_array_remove_index(viewer->queue, 0);
    if (qv_tiles_touch(viewer->tiles, key))
        return;
    g_autoptr(QvScene) scene = qv_scene_ref(viewer->queue_scene);
    viewer->analysing = key;
    viewer->analysis.cancelled = false;
    pthread_mutex_unlock(&viewer->lock);
    g_autoptr(QvSheet) sheet = qv_tiler_make(tiler, scene, key, &viewer->analysis);
    pthread_mutex_lock(&viewer->lock);
    viewer->analysing.level = 0;
    if (!sheet)
        return;
    const QvTileRun run = qv_scene_visible_tiles(viewer->scene);
    const bool overview = key.level == qv_overview_level(qv_recipe_source(scene->recipe));
    qv_tiles_add(viewer->tiles, key, sheet);
    viewer->overview_edition += overview;
    viewer->repaint |=
        overview || (key.level == run.level && key.index >= run.first && key.index < run.end);
    pthread_cond_signal(&viewer->wake_painter);
}

/* An analyser holds seconds of sound for every voice. Called and left with the lock held. */
static void put_away(QvViewer *viewer, QvTiler *tiler)
{
    pthread_mutex_unlock(&viewer->lock);
    g_clear_pointer(&tiler->analyser, qv_analyser_free);
    pthread_mutex_lock(&viewer->lock);
}

static void run_analyser(void *data)
{
    QvViewer *viewer = data;
    QvTiler tiler = {.stamp = viewer->stamp};
    qv_parallel_work_in_background();
    pthread_mutex_lock(&viewer->lock);
    while (!viewer->closed) {
        if (viewer->queue->len > 0)
            analyse_next(viewer, &tiler);
        else if (tiler.analyser)
            put_away(viewer, &tiler);
        else
            pthread_cond_wait(&viewer->wake_analyser, &viewer->lock);
    }
    pthread_mutex_unlock(&viewer->lock);
    qv_analyser_free(tiler.analyser);
    release(viewer);
}

/* Works out one piece of a mask. Returns false once there is another scene, or none is wanted. */
static bool prepare_piece(QvViewer *viewer, const QvMask *mask, double start_s, double end_s)
{
    const bool ready = qv_mask_is_ready(mask, start_s, end_s);
    if (!ready)
        qv_mask_prepare(mask, start_s, end_s);
    pthread_mutex_lock(&viewer->lock);
    const bool wanted = !viewer->prepare && !viewer->closed;
    viewer->repaint |= !ready;
    pthread_mutex_unlock(&viewer->lock);
    pthread_cond_signal(&viewer->wake_painter);
    return wanted;
}

/* The painter shows only those shares of notes that are worked out. The topmost go first. */
static void prepare_overlays(QvViewer *viewer, const QvScene *scene)
{
    for (guint i = scene->overlays->len; i > 0; i--) {
        const QvOverlay *overlay = &g_array_index(scene->overlays, QvOverlay, i - 1);
        const QvMask *mask = overlay->mask;
        const double start_s = fmax(scene->view.start_s - overlay->shift_s - PREPARED_MARGIN_S,
                                    mask->bounds.start_s),
                     end_s = fmin(scene->view.end_s - overlay->shift_s + PREPARED_MARGIN_S,
                                  mask->bounds.end_s);
        if (end_s - start_s > MOST_PREPARED_S)
            continue;
        for (int piece = 0; start_s + piece * PREPARED_PIECE_S < end_s; piece++) {
            const double from_s = start_s + piece * PREPARED_PIECE_S;
            if (!prepare_piece(viewer, mask, from_s, fmin(from_s + PREPARED_PIECE_S, end_s)))
                return;
        }
    }
}

static void run_preparer(void *data)
{
    QvViewer *viewer = data;
    qv_parallel_work_in_background();
    pthread_mutex_lock(&viewer->lock);
    while (!viewer->closed) {
        if (!viewer->prepare) {
            pthread_cond_wait(&viewer->wake_preparer, &viewer->lock);
            continue;
        }
        QvScene *scene = qv_scene_ref(viewer->scene);
        viewer->prepare = false;
        pthread_mutex_unlock(&viewer->lock);
        prepare_overlays(viewer, scene);
        qv_scene_unref(scene);
        pthread_mutex_lock(&viewer->lock);
    }
    pthread_mutex_unlock(&viewer->lock);
    release(viewer);
}

QvViewer *qv_viewer_new(const QvSignal *source, const char *stamp, QvNotify notify, void *data)
{
    QvViewer *viewer = g_new0(QvViewer, 1);
    viewer->refs = 4;
    viewer->stamp = g_strdup(stamp);
    pthread_mutex_init(&viewer->lock, NULL);
    pthread_cond_init(&viewer->wake_painter, NULL);
    pthread_cond_init(&viewer->wake_analyser, NULL);
    pthread_cond_init(&viewer->wake_preparer, NULL);
    viewer->notify = notify;
    viewer->notify_data = data;
    viewer->tiles = qv_tiles_new(qv_overview_level(source));
    viewer->queue = g_array_new(FALSE, FALSE, sizeof(QvTileKey));
    qv_worker_start("painter", run_painter, viewer);
    qv_worker_start("analyser", run_analyser, viewer);
    qv_worker_start("preparer", run_preparer, viewer);
    return viewer;
}

void qv_viewer_close(QvViewer *viewer)
{
    if (!viewer)
        return;
    pthread_mutex_lock(&viewer->lock);
    viewer->closed = true;
    viewer->analysis.cancelled = true;
    pthread_cond_signal(&viewer->wake_painter);
    pthread_cond_signal(&viewer->wake_analyser);
    pthread_cond_signal(&viewer->wake_preparer);
    pthread_mutex_unlock(&viewer->lock);
    release(viewer);
}

void qv_viewer_show(QvViewer *viewer, QvScene *scene)
{
    pthread_mutex_lock(&viewer->lock);
    qv_scene_unref(viewer->scene);
    viewer->scene = qv_scene_ref(scene);
    viewer->repaint = true;
    viewer->prepare = true;
    pthread_mutex_unlock(&viewer->lock);
    if (scene->overlays->len > 0)
        pthread_cond_signal(&viewer->wake_preparer);
    pthread_cond_signal(&viewer->wake_painter);
}

QvShot *qv_viewer_take_shot(QvViewer *viewer)
{
    pthread_mutex_lock(&viewer->lock);
    QvShot *shot = g_steal_pointer(&viewer->shot);
    pthread_mutex_unlock(&viewer->lock);
    return shot;
}

double qv_viewer_progress(QvViewer *viewer)
{
    pthread_mutex_lock(&viewer->lock);
    const double progress = viewer->progress;
    pthread_mutex_unlock(&viewer->lock);
    return progress;
}
