#include "mask/blur.h"
#include "mask/sample.h"
#include "support/support.h"

static double mean_over(const QvMask *mask, QvRect rect)
{
    const QvCells cell = {rect.start_s, rect.end_s - rect.start_s, 1, log2(rect.low_hz),
                          log2(rect.high_hz)};
    float gain = 0;
    return qv_mask_average(mask, &cell, &gain) ? gain : mask->background;
}

static double gain_at(const QvMask *mask, double time_s, double hz)
{
    return mean_over(mask, (QvRect){time_s - 1e-4, time_s + 1e-4, hz * 0.9999, hz * 1.0001});
}

static QvShapeSpec stroke(const QvPoint *points, int count, double radius_s, double radius_octaves)
{
    return (QvShapeSpec){.kind = QV_SHAPE_STROKE,
                         .strength = 1,
                         .size_s = radius_s,
                         .size_octaves = radius_octaves,
                         .points = points,
                         .point_count = count};
}

static QvMask *new_box(QvRect rect)
{
    const QvShapeSpec spec = qv_shape_spec_box(rect, 100);
    return qv_mask_new_with(NULL, &spec);
}

static void test_box(void)
{
    g_autoptr(QvMask) mask = new_box((QvRect){1, 2, 400, 800});
    g_assert_cmpfloat(gain_at(mask, 1.5, 600), ==, 1);
    g_assert_cmpfloat(gain_at(mask, 2.1, 600), ==, 0);
    g_assert_cmpfloat_with_epsilon(gain_at(mask, 1, 600), 0.5, 1e-4);
    g_assert_cmpfloat_with_epsilon(mean_over(mask, (QvRect){0, 4, 200, 1600}), 1 / 12.0, 1e-6);
    g_autoptr(QvMask) from_the_start = new_box((QvRect){0, 2, 0, 800});
    g_assert_cmpfloat(gain_at(from_the_start, -3, 1), ==, 1);
}

static void test_thin_stroke_is_averaged(void)
{
    const QvPoint line[] = {{0.3, 100}, {0.3, 800}};
    const QvShapeSpec spec = stroke(line, 2, 0.01, 0.01);
    g_autoptr(QvMask) mask = qv_mask_new_with(NULL, &spec);
    g_assert_cmpfloat_with_epsilon(mean_over(mask, (QvRect){0, 1, 200, 203}), 0.02, 0.006);
}

static void test_eraser_leaves_no_trace(void)
{
    const QvPoint dot = {0.3, 200};
    QvShapeSpec small = stroke(&dot, 1, 0.02, 0.05), large = stroke(&dot, 1, 0.06, 0.15);
    large.subtract = true;
    g_autoptr(QvMask) painted = qv_mask_new_with(NULL, &small);
    g_autoptr(QvMask) erased = qv_mask_new_with(painted, &large);
    g_assert_cmpfloat(mean_over(painted, (QvRect){0, 1, 199, 202}), >, 0.02);
    g_assert_cmpfloat(mean_over(erased, (QvRect){0, 1, 199, 202}), ==, 0);
}

static void test_brush(void)
{
    const QvPoint line[] = {{1, 200}, {2, 400}};
    QvShapeSpec spec = stroke(line, 2, 0.05, 0.1);
    spec.strength = 0.5;
    spec.softness = 1;
    spec.harmonics = 3;
    g_autoptr(QvMask) once = qv_mask_new_with(NULL, &spec);
    g_autoptr(QvMask) twice = qv_mask_new_with(once, &spec);
    const double middle_hz = 200 * G_SQRT2;
    g_assert_cmpfloat_with_epsilon(gain_at(once, 1.5, middle_hz), 0.5, 1e-3);
    g_assert_cmpfloat_with_epsilon(gain_at(twice, 1.5, middle_hz), 0.75, 1e-3);
    g_assert_cmpfloat_with_epsilon(gain_at(once, 1.5, 3 * middle_hz), 0.5, 1e-3);
    g_assert_cmpfloat(gain_at(once, 1.5, 4 * middle_hz), ==, 0);
    g_assert_cmpfloat_with_epsilon(gain_at(once, 2.025, 400), 0.25, 1e-3);
}

static void test_polygon(void)
{
    const QvPoint corners[] = {{1, 200}, {3, 200}, {3, 800}};
    g_autoptr(QvMask) mask = qv_mask_new_with(NULL, &(QvShapeSpec){.kind = QV_SHAPE_POLYGON,
                                                                   .strength = 1,
                                                                   .size_s = 0.02,
                                                                   .size_octaves = 0.02,
                                                                   .points = corners,
                                                                   .point_count = 3});
    g_assert_cmpfloat(gain_at(mask, 2.5, 300), ==, 1);
    g_assert_cmpfloat(gain_at(mask, 1.5, 600), ==, 0);
    g_assert_cmpfloat_with_epsilon(gain_at(mask, 2, 400), 0.5, 0.01);
}

static void test_invert_and_unite(void)
{
    g_autoptr(QvMask) low = new_box((QvRect){1, 2, 100, 200});
    g_autoptr(QvMask) high = new_box((QvRect){5, 6, 1000, 2000});
    g_autoptr(QvMask) both = qv_mask_new_union(low, high);
    g_autoptr(QvMask) neither =
        qv_mask_new_with(both, &(QvShapeSpec){.kind = QV_SHAPE_INVERT, .strength = 1});
    g_assert_cmpfloat(gain_at(neither, 1.5, 150), ==, 0);
    g_assert_cmpfloat(gain_at(neither, 5.5, 1500), ==, 0);
    g_assert_cmpfloat(gain_at(neither, 1.5, 1500), ==, 1);
    g_assert_cmpfloat(neither->background, ==, 1);
    g_assert_false(qv_mask_varies(neither, 2.5, 4.5));
}

static void test_unions_stay_shallow(void)
{
    g_autoptr(QvMask) all = new_box((QvRect){1, 2, 100, 200});
    for (int i = 0; i < 200; i++) {
        g_autoptr(QvMask) next = new_box((QvRect){1, 2, 100, 200});
        g_autoptr(QvMask) before = g_steal_pointer(&all);
        all = i % 2 ? qv_mask_new_union(next, before) : qv_mask_new_union(before, next);
    }
    g_assert_cmpint(all->depth, ==, 1);
}

static void test_bitmaps(void)
{
    g_autoptr(QvBitmap) bitmap = qv_bitmap_new(4, 2, NULL);
    memcpy(bitmap->pixels, (const uint16_t[]){65535, 0, 0, 0, 0, 0, 0, 13107},
           8 * sizeof(uint16_t));
    QvShapeSpec spec = {
        .kind = QV_SHAPE_PICTURE, .strength = 1, .rect = {0, 4, 100, 400}, .bitmap = bitmap};
    g_autoptr(QvMask) picture = qv_mask_new_with(NULL, &spec);
    g_assert_cmpfloat(gain_at(picture, -5, 9000), ==, 1);
    g_assert_cmpfloat_with_epsilon(gain_at(picture, 50, 1), 0.2, 1e-6);
    g_assert_cmpfloat_with_epsilon(gain_at(picture, 1, 300), 0.5, 1e-6);
    g_assert_cmpfloat_with_epsilon(mean_over(picture, (QvRect){0, 4, 100, 400}), 1.2 / 8, 1e-6);
    spec.kind = QV_SHAPE_BITMAP;
    g_autoptr(QvMask) patch = qv_mask_new_with(NULL, &spec);
    g_assert_cmpfloat(gain_at(patch, -5, 300), ==, 0);
    g_assert_cmpfloat(gain_at(patch, 0.5, 500), ==, 0);
    g_assert_cmpfloat_with_epsilon(mean_over(patch, (QvRect){-6, 10, 100, 400}), 1.2 / 32, 1e-6);
}

static void test_feather(void)
{
    g_autoptr(QvMask) box = new_box((QvRect){1, 2, 400, 800});
    g_autoptr(QvMask) soft = qv_mask_new_feathered(box, (QvRect){0, 10, 20, 20000}, 0.4, 0.1, NULL);
    g_assert_cmpfloat_with_epsilon(gain_at(soft, 1.5, 560), 1, 1e-3);
    g_assert_cmpfloat_with_epsilon(gain_at(soft, 0.9, 560), 0.25, 0.05);
    g_assert_cmpfloat(gain_at(soft, 5, 560), ==, 0);
    g_assert_cmpfloat(gain_at(soft, 1.5, 5000), ==, 0);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/mask/box", test_box);
    g_test_add_func("/mask/thin-stroke-is-averaged", test_thin_stroke_is_averaged);
    g_test_add_func("/mask/eraser-leaves-no-trace", test_eraser_leaves_no_trace);
    g_test_add_func("/mask/brush", test_brush);
    g_test_add_func("/mask/polygon", test_polygon);
    g_test_add_func("/mask/invert-and-unite", test_invert_and_unite);
    g_test_add_func("/mask/unions-stay-shallow", test_unions_stay_shallow);
    g_test_add_func("/mask/bitmaps", test_bitmaps);
    g_test_add_func("/mask/feather", test_feather);
    return g_test_run();
}
