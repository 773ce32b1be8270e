/* Notes drawn over a picture. */
#include "base/text.h"
#include "picture/bars.h"
#include "support/support.h"

#define WIDTH 400
#define HEIGHT 240
#define BLACK 0xFF000000U

/* Four seconds across, and ten pixels to each key from A3 to A5. */
static QvImage *paint(const QvBar *bars, int count, QvBounds view)
{
    QvImage *image = qv_image_new(view, WIDTH, HEIGHT);
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        image->pixels[i] = BLACK;
    g_autoptr(GArray) list = g_array_new(FALSE, FALSE, sizeof(QvBar));
    g_array_append_vals(list, bars, count);
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func((GDestroyNotify)qv_bitmap_unref);
    for (int key = 0; key < QV_NAMED_KEYS; key++) {
        QvBitmap *name = qv_bitmap_new(16, 8, NULL);
        memset(name->pixels, 255, sizeof *name->pixels * name->width * name->height);
        g_ptr_array_add(names, name);
    }
    qv_paint_bars(image, list, &(QvBarStyle){.scale = 1, .tuning_hz = 440, .names = names});
    return image;
}

static QvBounds usual_view(void)
{
    return (QvBounds){0, 4, log2(220), log2(880)};
}

static QvBar bar_on(double key)
{
    const double octave = log2(qv_pitch_hz(key, 440));
    return (QvBar){.start_s = 1, .end_s = 3, .octave = octave, .home_s = 1, .home_octave = octave};
}

static int count_lit(const QvImage *image, int y)
{
    int count = 0;
    for (int x = 0; x < WIDTH; x++)
        count += image->pixels[y * WIDTH + x] != BLACK;
    return count;
}

static void test_outline_line_and_name(void)
{
    g_autoptr(QvLine) line = qv_line_new(1, 1);
    line->cents[0] = 25;
    QvBar bars[] = {bar_on(69), bar_on(60), bar_on(76)};
    bars[0].line = line;
    bars[1].doubtful = true;
    bars[2].edited = true;
    bars[2].home_octave = log2(qv_pitch_hz(74, 440));
    g_autoptr(QvImage) image = paint(bars, 3, usual_view());
    g_assert_cmpint(count_lit(image, 115), ==, 198);
    g_assert_cmpint(count_lit(image, 117), ==, 200);
    g_assert_cmpint(count_lit(image, 120), ==, 2);
    g_assert_cmpint(count_lit(image, 108), ==, 16);
    g_assert_cmpint(count_lit(image, 205), ==, 99);
    g_assert_cmpint(count_lit(image, 198), ==, 0);
    g_assert_cmpint(count_lit(image, 74), ==, 99);
}

static void test_names_give_way(void)
{
    const QvBar bars[] = {bar_on(68), bar_on(69), bar_on(70)};
    g_autoptr(QvImage) image = paint(bars, 3, usual_view());
    for (int y = 107; y < 134; y += 10)
        g_assert_cmpint(count_lit(image, y), ==, 2);
    g_assert_cmpint(count_lit(image, 98), ==, 16);
    g_assert_cmpint(count_lit(image, 141), ==, 16);
}

/* The sanitizers watch the edges of the image. */
static void test_any_zoom(void)
{
    for (int trial = 0; trial < 100; trial++) {
        QvBar bar = bar_on(69);
        bar.home_s = g_test_rand_double_range(-1e6, 1e6);
        bar.home_octave = g_test_rand_double_range(0, 20);
        bar.edited = bar.muted = bar.chosen = g_test_rand_bit();
        const double span_s = pow(10, g_test_rand_double_range(-2, 5)),
                     octaves = pow(10, g_test_rand_double_range(-2, 1));
        g_autoptr(QvImage) image = paint(
            &bar, 1,
            (QvBounds){2 - span_s / 2, 2 + span_s / 2, bar.octave - octaves, bar.octave + octaves});
        /* The inside of a muted bar is shaded, which does not show on black. */
        g_assert_true(bar.muted || count_lit(image, HEIGHT / 2) > 0);
    }
}

static void test_short_notes_show(void)
{
    g_autoptr(QvImage) image = qv_image_new((QvBounds){0, 3, 8, 9}, 90, 40);
    g_autoptr(GArray) bars = qv_bars_new();
    g_array_append_val(bars, ((QvBar){.id = 1, .start_s = 1, .end_s = 1.05, .octave = 8.5}));
    for (int i = 0; i < 90 * 40; i++)
        image->pixels[i] = 0xFFFFD080;
    qv_paint_bars(image, bars, &(QvBarStyle){.scale = 1, .tuning_hz = 440});
    /* A dark outline, on the note's own bright ridge. */
    g_assert_cmpint(qv_pixel_brightness(image->pixels[20 * 90 + 29]), <, 300);
    g_assert_cmpint(qv_pixel_brightness(image->pixels[20 * 90 + 34]), <, 300);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/bars/outline-line-and-name", test_outline_line_and_name);
    g_test_add_func("/bars/names-give-way", test_names_give_way);
    g_test_add_func("/bars/any-zoom", test_any_zoom);
    g_test_add_func("/bars/short-notes-show", test_short_notes_show);
    return g_test_run();
}
