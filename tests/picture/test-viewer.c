#include "picture/probe.h"
#include "picture/viewer.h"
#include "support/support.h"

static void count_call(void *calls)
{
    ++*(atomic_int *)calls;
}

static QvScene *new_scene(QvSignal *source, const QvMix *mix, double start_s, double end_s)
{
    g_autoptr(QvRecipe) recipe = qv_recipe_new(source, mix, QV_RESULT, NULL);
    QvScene *scene = qv_scene_new(recipe);
    scene->view = (QvBounds){start_s, end_s, 8, 12};
    scene->width = 300;
    scene->height = 100;
    scene->look = (QvLook){QV_COLORMAP_GRAY, -10, 60, false, false};
    return scene;
}

static bool take_shot_of(QvViewer *viewer, const QvScene *scene, bool complete, QvShot **shot)
{
    qv_shot_free(*shot);
    *shot = qv_viewer_take_shot(viewer);
    return *shot && (*shot)->scene == scene && ((*shot)->complete || !complete);
}

static QvShot *shoot(QvViewer *viewer, QvScene *scene, bool complete)
{
    QvShot *shot = NULL;
    qv_viewer_show(viewer, scene);
    wait_until(take_shot_of(viewer, scene, complete, &shot), g_usleep(100));
    qv_scene_unref(scene);
    return shot;
}

static unsigned gray_at(const QvShot *shot, double hz)
{
    return shot->image->pixels[(int)((12 - log2(hz)) * 25) * 300 + 150] & 255;
}

static void test_follows_edits(void)
{
    g_autoptr(QvBuffer) tone = test_silence(1, 20);
    test_add_tone(tone, 1000, 0.3, 0, 20, 0.1);
    g_autoptr(QvSignal) source = test_signal(tone);
    const QvSettings settings = test_settings("gamma=20");
    g_autoptr(QvMix) mix = qv_mix_new(&settings);
    atomic_int calls = 0;
    QvViewer *viewer = qv_viewer_new(source, NULL, count_call, &calls);
    g_autoptr(QvShot) plain = shoot(viewer, new_scene(source, mix, 2, 3), true);
    g_assert_cmpuint(gray_at(plain, 1000), >, 220);
    g_assert_cmpuint(gray_at(plain, 2000), ==, 0);

    wait_until(qv_viewer_progress(viewer) == 1, g_usleep(1000));
    g_autoptr(QvShot) elsewhere = shoot(viewer, new_scene(source, mix, 15, 15.5), false);
    g_assert_cmpuint(gray_at(elsewhere, 1000), >, 220);

    test_add_box(mix, (QvRect){1, 4, 800, 1200})->semitones = 12;
    g_autoptr(QvShot) moved = shoot(viewer, new_scene(source, mix, 2, 3), true);
    g_assert_cmpuint(gray_at(moved, 1000), ==, 0);
    g_assert_cmpuint(gray_at(moved, 2000), >, 220);

    mix->layers[0].semitones = 0;
    g_autoptr(QvShot) undone = shoot(viewer, new_scene(source, mix, 2, 3), false);
    g_assert_true(undone->complete);
    g_assert_cmpuint(gray_at(undone, 1000), >, 220);

    mix->semitones = 1;
    g_autoptr(QvScene) abandoned = new_scene(source, mix, 0, 20);
    qv_viewer_show(viewer, abandoned);
    qv_viewer_close(viewer);
    const int calls_at_close = calls;
    g_assert_true(qv_workers_wait(TEST_PATIENCE_S));
    g_assert_cmpint(calls, ==, calls_at_close);
}

/* Under the same stamp, silence shows what was remembered of the tone, but not where it is edited.
 */
static void test_overview_is_remembered(void)
{
    const QvSettings settings = test_settings("gamma=20");
    g_autoptr(QvMix) mix = qv_mix_new(&settings);
    for (int round = 0; round < 3; round++) {
        g_autoptr(QvBuffer) sound = test_silence(1, 4);
        test_add_tone(sound, 1000, round == 0 ? 0.3 : 0, 0, 4, 0.1);
        g_autoptr(QvSignal) source = test_signal(sound);
        atomic_int calls = 0;
        QvViewer *viewer = qv_viewer_new(source, "stamp", count_call, &calls);
        if (round == 2)
            test_add_box(mix, (QvRect){1.9, 2.1, 3000, 4000})->mute = true;
        g_autoptr(QvShot) shot = shoot(viewer, new_scene(source, mix, 0, 4), true);
        g_assert_cmpint(gray_at(shot, 1000) > 220, ==, round < 2);
        qv_viewer_close(viewer);
        g_assert_true(qv_workers_wait(TEST_PATIENCE_S));
    }
}

static int contrast(uint32_t a, uint32_t b)
{
    return abs(qv_pixel_brightness(a) - qv_pixel_brightness(b));
}

/* On every colour of every map, one of the edge's two lines stands out, on all four sides. */
static void test_edges_show(void)
{
    const QvShapeSpec box = qv_shape_spec_box((QvRect){10, 20, 512, 1024}, 30);
    g_autoptr(QvMask) mask = qv_mask_new_with(NULL, &box);
    const QvOverlay overlay = {.mask = mask, .colour = 0xF66151, .opacity = 1, .edge_opacity = 1};
    for (int i = 0; i < 4 * 5; i++) {
        const QvLook look = {.map = (QvColormap)(i / 5)};
        const uint32_t plain = qv_colormap_at(look.map, i % 5 / 4.0);
        g_autoptr(QvImage) image = qv_image_new((QvBounds){0, 30, 8, 11}, 30, 30);
        for (int p = 0; p < 30 * 30; p++)
            image->pixels[p] = plain;
        qv_paint_overlays(image, &look, &overlay, 1, 1);
        for (int side = 0; side < 4; side++) {
            const int step = side < 2 ? 1 : 30, near = side % 2 ? 19 : 9;
            const uint32_t *across = image->pixels + (side < 2 ? 15 * 30 : 15);
            int most = 0;
            for (int at = near - 1; at <= near + 2; at++)
                most = MAX(most, contrast(across[(ptrdiff_t)at * step], plain));
            g_assert_cmpint(most, >, 250);
        }
        g_assert_cmpuint(image->pixels[0], ==, plain);
        g_assert_cmpint(contrast(image->pixels[15 * 30 + 15], plain), <, 130);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/viewer/follows-edits", test_follows_edits);
    g_test_add_func("/viewer/overview-is-remembered", test_overview_is_remembered);
    g_test_add_func("/viewer/edges-show", test_edges_show);
    return g_test_run();
}
