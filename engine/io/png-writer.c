#include "io/png-writer.h"

#include "io/atomic-file.h"

#include <png.h>
#include <zlib.h>

typedef struct {
    QvPixelFormat format;
    const uint8_t *pixels;
    int width, height;
} Picture;

static void on_error(png_structp png, png_const_charp message)
{
    qv_fail(png_get_error_ptr(png), QV_ERROR_FAILED, "%s", message);
    png_longjmp(png, 1);
}

static void write_bytes(png_structp png, png_bytep bytes, size_t size)
{
    qv_atomic_file_write(png_get_io_ptr(png), bytes, size);
}

static void flush_nothing(png_structp png G_GNUC_UNUSED)
{
}

static void write_picture(png_structp png, png_infop info, const Picture *picture)
{
    const bool gray = picture->format == QV_PIXELS_GRAY16, little = G_BYTE_ORDER == G_LITTLE_ENDIAN;
    png_set_IHDR(png, info, picture->width, picture->height, gray ? 16 : 8,
                 gray ? PNG_COLOR_TYPE_GRAY : PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    /* libpng's defaults would take longer than the analysis of a whole song. */
    png_set_filter(png, 0, PNG_FILTER_SUB);
    png_set_compression_strategy(png, gray ? Z_DEFAULT_STRATEGY : Z_RLE);
    png_write_info(png, info);
    if (gray && little)
        png_set_swap(png);
    if (!gray)
        png_set_filler(png, 0, little ? PNG_FILLER_AFTER : PNG_FILLER_BEFORE);
    if (!gray && little)
        png_set_bgr(png);
    for (size_t y = 0; y < (size_t)picture->height; y++)
        png_write_row(png, picture->pixels + y * picture->width * (gray ? 2 : 4));
    png_write_end(png, info);
}

static bool try_writing(png_structp png, png_infop info, const Picture *picture)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    write_picture(png, info, picture);
    return true;
}

bool qv_png_write(const char *path, QvPixelFormat format, const void *pixels, int width, int height,
                  GError **error)
{
    g_autoptr(QvAtomicFile) file = qv_atomic_file_open(path, error);
    if (!file)
        return false;
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, error, on_error, NULL);
    png_infop info = png_create_info_struct(png);
    png_set_write_fn(png, file, write_bytes, flush_nothing);
    const bool written = try_writing(png, info, &(Picture){format, pixels, width, height});
    png_destroy_write_struct(&png, &info);
    return written ? qv_atomic_file_commit(file, error) : qv_blame_file(error, path);
}
