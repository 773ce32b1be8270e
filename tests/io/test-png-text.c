/* A small PNG must not be able to fill the memory with what is not its pixels. */
#include "io/files.h"
#include "mask/mask-file.h"

#include <sys/resource.h>
#include <zlib.h>

#define TEXT_BYTES 7000000
#define COPIES 40

static void put_chunk(GByteArray *png, const char *start, size_t start_size, const GByteArray *rest)
{
    const guint from = png->len + 4;
    qv_put_be(png, start_size - 4 + (rest ? rest->len : 0), 4);
    qv_put(png, start, start_size);
    if (rest)
        qv_put(png, rest->data, rest->len);
    qv_put_be(png, crc32(0, png->data + from, png->len - from), 4);
}

static GByteArray *deflated(const void *bytes, size_t size)
{
    uLongf room = compressBound(size);
    GByteArray *out = g_byte_array_set_size(g_byte_array_new(), (guint)room);
    g_assert_cmpint(compress(out->data, &room, bytes, size), ==, Z_OK);
    return g_byte_array_set_size(out, (guint)room);
}

static long most_kilobytes(void)
{
    struct rusage usage;
    g_assert_cmpint(getrusage(RUSAGE_SELF, &usage), ==, 0);
    return usage.ru_maxrss;
}

static void test_text_is_skipped(void)
{
    g_autofree char *text = g_strnfill(TEXT_BYTES, 'a');
    g_autoptr(GByteArray) packed = deflated(text, TEXT_BYTES);
    g_autoptr(GByteArray) pixels = deflated(BYTES("\0\xFF\x80"));
    g_autoptr(GByteArray) png = g_byte_array_new();
    qv_put(png, BYTES("\x89PNG\r\n\x1A\n"));
    put_chunk(png, BYTES("IHDR\0\0\0\2\0\0\0\1\x08\0\0\0\0"), NULL);
    put_chunk(png, BYTES("tRNS\0\x80"), NULL);
    for (int i = 0; i < COPIES; i++) {
        put_chunk(png, BYTES("zTXtk\0\0"), packed);
        put_chunk(png, BYTES("iTXtk\0\1\0\0\0"), packed);
    }
    put_chunk(png, BYTES("IDAT"), pixels);
    put_chunk(png, BYTES("IEND"), NULL);
    save("a.png", png);
    const long before = most_kilobytes();
    g_autoptr(QvBitmap) bitmap = qv_bitmap_load(test_path("a.png"), NULL);
    g_assert_cmpint(most_kilobytes() - before, <, 100000);
    g_assert_cmpint(bitmap->pixels[0], ==, UINT16_MAX);
    g_assert_cmpint(bitmap->pixels[1], ==, 0);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    g_test_add_func("/png/text-is-skipped", test_text_is_skipped);
    return g_test_run();
}
