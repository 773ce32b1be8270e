#include "io/png-writer.h"
#include "mask/mask-file.h"
#include "mask/sample.h"
#include "support/support.h"

#include <zlib.h>

enum {
    WIDTH = 48,
    HEIGHT = 32
};

static QvBitmap *load(const char *name)
{
    g_autoptr(GError) error = NULL;
    QvBitmap *bitmap = qv_bitmap_load(test_path(name), &error);
    g_assert_no_error(error);
    return bitmap;
}

static void test_as_editors_save_them(void)
{
    static const char *const FORMS[] = {
        "-pix_fmt gray a.png",
        "-pix_fmt rgb24 a.png",
        "-pix_fmt rgb48be a.png",
        "-pix_fmt monob a.png",
        "-vf 'split[a][b];[a]palettegen[p];[b][p]paletteuse' a.png",
        "-pix_fmt gray -flags +ildct a.png",
        "-q:v 1 a.jpg",
        "-pix_fmt rgb24 a.tiff",
        "-pix_fmt gray a.tiff",
        "-pix_fmt bgr24 a.bmp",
        "-vf 'format=rgba,geq=r=255:g=255:b=255:a=r(X\\,Y):i=n' a.png"};
    uint16_t pixels[WIDTH * HEIGHT];
    for (int i = 0; i < WIDTH * HEIGHT; i++)
        pixels[i] = i % WIDTH >= 16 && i / WIDTH < 16 ? QV_BITMAP_FULL : 0;
    g_assert_true(qv_png_write(test_path("in.png"), QV_PIXELS_GRAY16, pixels, WIDTH, HEIGHT, NULL));
    for (size_t form = 0; form < G_N_ELEMENTS(FORMS); form++) {
        g_autofree char *arguments = g_strconcat("-v error -y -i in.png ", FORMS[form], NULL);
        g_test_message("%s", arguments);
        g_assert_cmpint(test_run("ffmpeg", arguments).status, ==, 0);
        g_autoptr(QvBitmap) bitmap = load(strrchr(FORMS[form], ' ') + 1);
        g_assert_cmpint(bitmap->width, ==, WIDTH);
        for (int i = 0; i < WIDTH * HEIGHT; i++)
            g_assert_cmpint(abs(bitmap->pixels[i] - pixels[i]), <, 600);
    }
}

static void test_16_bits_are_kept(void)
{
    const uint16_t pixels[] = {1, 255, 256, 65534};
    g_assert_true(qv_png_write(test_path("a.png"), QV_PIXELS_GRAY16, pixels, 2, 2, NULL));
    g_autoptr(QvBitmap) bitmap = load("a.png");
    g_assert_cmpmem(bitmap->pixels, sizeof pixels, pixels, sizeof pixels);
}

static void test_out_and_back(void)
{
    const QvRect rect = {0, 4, 50, 12800};
    g_autoptr(QvMix) mix = test_mix();
    g_assert_true(qv_mask_save(test_add_box(mix, (QvRect){1, 2, 400, 800})->mask, rect,
                               test_path("a.png"), NULL));
    g_autoptr(QvMask) back = qv_mask_load(test_path("a.png"), rect, NULL);
    g_assert_cmpfloat_with_epsilon(qv_mask_near(back, (QvPoint){1.03, 790}, 1e-4, 1e-4), 1, 1e-3);
    g_assert_cmpfloat(qv_mask_near(back, (QvPoint){0.97, 790}, 1e-4, 1e-4), ==, 0);
    g_assert_cmpfloat(qv_mask_near(back, (QvPoint){1.5, 815}, 1e-4, 1e-4), ==, 0);
}

static void test_refusals(void)
{
    g_autoptr(GError) error = NULL;
    g_assert_null(qv_bitmap_load(test_write_bytes("words.png", "only words", -1), &error));
    assert_error_says(&error, "words.png: it is not a picture");

    const uint16_t pixels[64 * 64] = {1};
    g_assert_true(qv_png_write(test_path("a.png"), QV_PIXELS_GRAY16, pixels, 64, 64, NULL));
    g_autofree char *bytes = NULL;
    size_t size = 0;
    g_assert_true(g_file_get_contents(test_path("a.png"), &bytes, &size, NULL));
    g_assert_null(qv_bitmap_load(test_write_bytes("cut.png", bytes, (gssize)size - 30), &error));
    assert_error_says(&error, "damaged");

    /* A header that claims 60000 × 60000, with its checksum put right. */
    const uint32_t side = GUINT32_TO_BE(60000);
    memcpy(bytes + 16, &side, 4);
    memcpy(bytes + 20, &side, 4);
    const uint32_t sum = GUINT32_TO_BE((uint32_t)crc32(0, (const Bytef *)bytes + 12, 17));
    memcpy(bytes + 29, &sum, 4);
    g_assert_null(qv_bitmap_load(test_write_bytes("huge.png", bytes, (gssize)size), &error));
    assert_error_says(&error, "60000 × 60000 is over the limit");
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/mask-file/as-editors-save-them", test_as_editors_save_them);
    g_test_add_func("/mask-file/16-bits-are-kept", test_16_bits_are_kept);
    g_test_add_func("/mask-file/out-and-back", test_out_and_back);
    g_test_add_func("/mask-file/refusals", test_refusals);
    return g_test_run();
}
