#include "base/parallel.h"
#include "mask/sample.h"
#include "picture/analyser.h"
#include "picture/paint.h"
#include "picture/probe.h"
#include "picture/ticks.h"
#include "support/support.h"

static GPtrArray *analyse(const QvBuffer *samples, const char *options, double start_s,
                          double step_s, int columns, bool cells)
{
    const QvSettings settings = test_settings(options);
    g_autoptr(QvSignal) signal = test_signal(samples);
    g_autoptr(QvAnalyser) analyser =
        qv_analyser_new(signal, &settings, NULL, &(QvLook){.cells = cells});
    GPtrArray *sheets = g_ptr_array_new_with_free_func((GDestroyNotify)qv_sheet_unref);
    g_ptr_array_add(sheets, qv_analyser_fill(analyser, start_s, step_s, columns, NULL, NULL));
    return sheets;
}

static double db_at(const GPtrArray *sheets, double time_s, double hz)
{
    return qv_level_db(qv_probe_level(sheets, time_s, log2(hz)));
}

static void test_every_transform(void)
{
    static const char *const OPTIONS[] = {
        "fmin=62.5",      "fmin=62.5 gamma=6",           "scale=mel bands=500",
        "transform=stft", "transform=adaptive scales=5", "transform=classical fmin=250"};
    g_autoptr(QvBuffer) tone = test_silence(1, 4);
    test_add_tone(tone, 1000, 0.5, 1, 3, 0.05);
    for (size_t i = 0; i < G_N_ELEMENTS(OPTIONS); i++) {
        g_test_message("%s", OPTIONS[i]);
        g_autoptr(GPtrArray) sheets = analyse(tone, OPTIONS[i], 0, 0.02, 200, false);
        const double ridge = qv_probe_ridge(sheets, 2, log2(1100), 0.3);
        g_assert_cmpfloat_with_epsilon(ridge, log2(1000), 0.02);
        g_assert_cmpfloat_with_epsilon(db_at(sheets, 2, exp2(ridge)), -6, i < 2 ? 0.1 : 6);
        g_assert_cmpfloat(db_at(sheets, 2, 2000), <, -60);
        g_assert_cmpfloat(db_at(sheets, 0.4, 1000), <, -60);
    }
}

static void test_a_click_shows_at_any_zoom(void)
{
    const double at_s = g_test_rand_double_range(10, 30);
    g_autoptr(QvBuffer) click = test_silence(1, 40);
    click->channel[0][test_frames(at_s)] = 1;
    g_autoptr(GPtrArray) near = analyse(click, "gamma=6", at_s - 0.01, 1e-4, 200, false);
    g_autoptr(GPtrArray) far = analyse(click, "gamma=6", 0, 0.1, 400, false);
    g_assert_cmpfloat_with_epsilon(db_at(far, at_s, 8000), db_at(near, at_s, 8000), 1.6);

    const QvLook look = {QV_COLORMAP_GRAY, db_at(near, at_s, 8000), 60, false, false};
    g_autoptr(QvImage) image = qv_image_new((QvBounds){0, 40, log2(7900), log2(8100)}, 8, 1);
    qv_paint_sheets(image, far, &look);
    g_assert_cmpuint(image->pixels[(int)(at_s / 5)] & 255, >, 245);
    g_assert_cmpuint(image->pixels[0] & 255, ==, 0);
}

static int count_steps(const QvSheet *sheet)
{
    const int row = qv_rows_nearest(sheet->rows, log2(500));
    int steps = 0;
    for (int64_t c = 1; c < sheet->columns; c++)
        steps += qv_sheet_column(sheet, c)[row] != qv_sheet_column(sheet, c - 1)[row];
    return steps;
}

/* The band at 500 Hz is 14.4 Hz wide, so its lattice has at least that many cells a second. */
static void test_cells(void)
{
    g_autoptr(QvBuffer) noise = test_noise(1, test_frames(2));
    g_autoptr(GPtrArray) cells = analyse(noise, "", 0.5, 0.002, 500, true);
    g_autoptr(GPtrArray) smooth = analyse(noise, "", 0.5, 0.002, 500, false);
    g_assert_cmpint(count_steps(cells->pdata[0]), >=, 13);
    g_assert_cmpint(count_steps(cells->pdata[0]), <=, 19);
    g_assert_cmpint(count_steps(smooth->pdata[0]), >, 300);
}

static void test_same_for_any_threads(void)
{
    g_autoptr(QvBuffer) noise = test_noise(1, test_frames(10));
    qv_parallel_set_threads(1);
    g_autoptr(GPtrArray) alone = analyse(noise, "", 0, 0.37, 27, false);
    qv_parallel_set_threads(4);
    g_autoptr(GPtrArray) together = analyse(noise, "", 0, 0.37, 27, false);
    const QvSheet *a = alone->pdata[0], *b = together->pdata[0];
    const int size = (int)sizeof(QvLevel) * 27 * a->rows->count;
    g_assert_cmpmem(a->levels, size, b->levels, size);
}

static void test_wand(void)
{
    g_autoptr(QvBuffer) tones = test_silence(1, 4);
    test_add_tone(tones, 1000, 0.3, 0.5, 1.5, 0.02);
    test_add_tone(tones, 1000, 0.3, 2.5, 3.5, 0.02);
    test_add_tone(tones, 1300, 0.3, 0.5, 3.5, 0.02);
    g_autoptr(GPtrArray) sheets = analyse(tones, "gamma=6", 0, 0.01, 400, false);
    QvWand wand = {{0, 4, 8, 12}, 400, {1, 1010}, 20, -80, 0.02, 0.02};
    QvShapeSpec spec = {.kind = QV_SHAPE_BITMAP, .strength = 1};
    g_autoptr(QvBitmap) region = qv_probe_region(sheets, &wand, &spec.rect);
    spec.bitmap = region;
    g_autoptr(QvMask) mask = qv_mask_new_with(NULL, &spec);
    g_assert_cmpfloat(qv_mask_near(mask, (QvPoint){0.55, 1000}, 1e-3, 1e-3), ==, 1);
    g_assert_cmpfloat(qv_mask_near(mask, (QvPoint){3, 1000}, 0.1, 0.02), ==, 0);
    g_assert_cmpfloat(qv_mask_near(mask, (QvPoint){1, 1300}, 0.1, 0.02), ==, 0);
    wand.start = (QvPoint){1, 3500};
    g_assert_null(qv_probe_region(sheets, &wand, &spec.rect));
}

static void assert_labelled(GArray *ticks, double spacing)
{
    double last = -INFINITY;
    for (guint i = 0; i < ticks->len; i++) {
        const QvTick *tick = &g_array_index(ticks, QvTick, i);
        if (tick->major) {
            g_assert_cmpfloat(tick->position - last, >=, 0.99 * spacing);
            g_assert_cmpstr(tick->label.text, !=, "");
            last = tick->position;
        }
    }
    g_assert_cmpfloat(last, >=, 0);
    g_array_unref(ticks);
}

static void test_ticks(void)
{
    for (int i = 0; i < 500; i++) {
        const double spacing = g_test_rand_double_range(0.03, 0.15),
                     start_s = g_test_rand_double_range(0, 4000);
        const double low = g_test_rand_double_range(4, 14);
        assert_labelled(
            qv_ticks_of_time(start_s, start_s + exp2(g_test_rand_double_range(-6, 14)), spacing),
            spacing);
        assert_labelled(
            qv_ticks_of_frequency(low, low + exp2(g_test_rand_double_range(-6, 3.3)), spacing),
            spacing);
    }
}

static void test_colours_grow_lighter(void)
{
    for (int map = QV_COLORMAP_EMBER; map <= QV_COLORMAP_GRAY; map++) {
        double last = -1;
        for (int i = 0; i <= 32; i++) {
            const uint32_t colour = qv_colormap_at((QvColormap)map, i / 32.0);
            const double luminance = 0.2126 * pow(colour >> 16 & 255, 2.2) +
                                     0.7152 * pow(colour >> 8 & 255, 2.2) +
                                     0.0722 * pow(colour & 255, 2.2);
            g_assert_cmpfloat(luminance, >, last);
            last = luminance;
        }
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/picture/every-transform", test_every_transform);
    g_test_add_func("/picture/a-click-shows-at-any-zoom", test_a_click_shows_at_any_zoom);
    g_test_add_func("/picture/cells", test_cells);
    g_test_add_func("/picture/same-for-any-threads", test_same_for_any_threads);
    g_test_add_func("/picture/wand", test_wand);
    g_test_add_func("/picture/ticks", test_ticks);
    g_test_add_func("/picture/colours-grow-lighter", test_colours_grow_lighter);
    return g_test_run();
}
