#include "mask/mask-file.h"

#include "io/png-writer.h"
#include "mask/sample.h"

#include <errno.h>
#include <gdk-pixbuf/gdk-pixbuf.h>
#include <png.h>

#define COLUMNS_PER_SECOND 200
#define MAX_COLUMNS 32000 /* what image editors reliably open */
#define ROWS_PER_OCTAVE 96

QvRect qv_picture_rect(const QvSignal *signal, const QvSettings *settings)
{
    return (QvRect){0, (double)MAX(signal->frames, 1) / signal->rate, settings->fmin_hz,
                    qv_settings_fmax(settings, signal->rate)};
}

/* All four from 0 to 1. The weights are those of luma in BT.709, and sum to 1. */
static uint16_t level_of(double red, double green, double blue, double alpha)
{
    return qv_bitmap_level((0.2126 * red + 0.7152 * green + 0.0722 * blue) * alpha);
}

/* What libpng's error jump must not lose. */
typedef struct {
    GError **error;
    QvBitmap *bitmap;
    uint8_t *row;
} PngJob;

static void on_png_error(png_structp png, png_const_charp message)
{
    const PngJob *job = png_get_error_ptr(png);
    char *cause = g_utf8_make_valid(message, -1);
    qv_fail(job->error, QV_ERROR_FAILED, _("the PNG picture is damaged or too large: %s"), cause);
    g_free(cause); /* a jump runs no cleanup */
    png_longjmp(png, 1);
}

static void on_png_warning(png_structp png G_GNUC_UNUSED, png_const_charp message G_GNUC_UNUSED)
{
}

static double png_sample(const uint8_t *pixel, size_t channel)
{
    return (pixel[2 * channel] << 8 | pixel[2 * channel + 1]) / 65535.0;
}

/* An interlaced picture comes as seven smaller ones. */
static void read_png_pass(png_structp png, PngJob *job, int pass, bool interlaced)
{
    const int width = job->bitmap->width, height = job->bitmap->height;
    const int64_t columns = interlaced ? PNG_PASS_COLS(width, pass) : width;
    const int rows = interlaced ? PNG_PASS_ROWS(height, pass) : height;
    for (int y = 0; columns > 0 && y < rows; y++) {
        png_read_row(png, job->row, NULL);
        uint16_t *row = qv_bitmap_row(job->bitmap, interlaced ? PNG_ROW_FROM_PASS_ROW(y, pass) : y);
        for (int64_t x = 0; x < columns; x++) {
            const uint8_t *pixel = job->row + 8 * x;
            row[interlaced ? PNG_COL_FROM_PASS_COL(x, pass) : x] =
                level_of(png_sample(pixel, 0), png_sample(pixel, 1), png_sample(pixel, 2),
                         png_sample(pixel, 3));
        }
    }
}

static bool read_png(png_structp png, png_infop info, PngJob *job)
{
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_set_user_limits(png, G_MAXINT, G_MAXINT);
    /* Texts, profiles and other chunks that hold no pixels would be inflated and kept. */
    png_set_keep_unknown_chunks(png, PNG_HANDLE_CHUNK_NEVER, NULL, -1);
    png_read_info(png, info);
    job->bitmap =
        qv_bitmap_new(png_get_image_width(png, info), png_get_image_height(png, info), job->error);
    if (!job->bitmap)
        return false;
    png_set_expand_16(png);
    png_set_gray_to_rgb(png);
    png_set_add_alpha(png, 0xFFFF, PNG_FILLER_AFTER);
    png_read_update_info(png, info);
    job->row = g_malloc(png_get_rowbytes(png, info));
    const bool interlaced = png_get_interlace_type(png, info) != PNG_INTERLACE_NONE;
    for (int pass = 0; pass < (interlaced ? PNG_INTERLACE_ADAM7_PASSES : 1); pass++)
        read_png_pass(png, job, pass, interlaced);
    return true;
}

/* GdkPixbuf would cut 16 bits to 8. */
static QvBitmap *load_png(FILE *file, GError **error)
{
    PngJob job = {.error = error};
    png_structp png =
        png_create_read_struct(PNG_LIBPNG_VER_STRING, &job, on_png_error, on_png_warning);
    png_infop info = png_create_info_struct(png);
    png_init_io(png, file);
    if (!read_png(png, info, &job))
        g_clear_pointer(&job.bitmap, qv_bitmap_unref);
    png_destroy_read_struct(&png, &info, NULL);
    g_free(job.row);
    return job.bitmap;
}

static QvBitmap *load_other(const char *path, GError **error)
{
    int width = 0, height = 0;
    if (!gdk_pixbuf_get_file_info(path, &width, &height)) {
        qv_fail(error, QV_ERROR_FAILED,
                _("it is not a picture in a known format, such as PNG, JPEG or TIFF"));
        return NULL;
    }
    /* Refuses an oversized picture before it is decoded. */
    g_autoptr(QvBitmap) trial = qv_bitmap_new(width, height, error);
    if (!trial || !qv_memory_check(10.0 * width * height, error))
        return NULL;
    g_autoptr(GdkPixbuf) stored = gdk_pixbuf_new_from_file(path, error);
    g_autoptr(GdkPixbuf) upright = stored ? gdk_pixbuf_apply_embedded_orientation(stored) : NULL;
    QvBitmap *bitmap = upright ? qv_bitmap_new(gdk_pixbuf_get_width(upright),
                                               gdk_pixbuf_get_height(upright), error)
                               : NULL;
    if (!bitmap)
        return NULL;
    const size_t channels = gdk_pixbuf_get_n_channels(upright),
                 stride = gdk_pixbuf_get_rowstride(upright);
    for (int y = 0; y < bitmap->height; y++) {
        const guint8 *pixel = gdk_pixbuf_read_pixels(upright) + y * stride;
        for (int x = 0; x < bitmap->width; x++, pixel += channels)
            qv_bitmap_row(bitmap, y)[x] =
                level_of(pixel[0] / 255.0, pixel[1] / 255.0, pixel[2] / 255.0,
                         channels == 4 ? pixel[3] / 255.0 : 1);
    }
    return bitmap;
}

QvBitmap *qv_bitmap_load(const char *path, GError **error)
{
    FILE *file = fopen(path, "rbe");
    if (!file) {
        qv_fail_errno(error, path, errno);
        return NULL;
    }
    png_byte magic[8];
    const bool png =
        fread(magic, sizeof magic, 1, file) == 1 && png_sig_cmp(magic, 0, sizeof magic) == 0;
    rewind(file);
    QvBitmap *bitmap = png ? load_png(file, error) : load_other(path, error);
    (void)fclose(file);
    if (!bitmap)
        qv_blame_file(error, path);
    return bitmap;
}

QvMask *qv_mask_load(const char *path, QvRect rect, GError **error)
{
    g_autoptr(QvBitmap) bitmap = qv_bitmap_load(path, error);
    const QvShapeSpec spec = {
        .kind = QV_SHAPE_PICTURE, .strength = 1, .rect = rect, .bitmap = bitmap};
    return bitmap ? qv_mask_new_with(NULL, &spec) : NULL;
}

bool qv_mask_save(const QvMask *mask, QvRect rect, const char *path, GError **error)
{
    const int64_t width =
        qv_floor_within((rect.end_s - rect.start_s) * COLUMNS_PER_SECOND, 256, MAX_COLUMNS);
    const int64_t height =
        qv_floor_within(log2(rect.high_hz / rect.low_hz) * ROWS_PER_OCTAVE, 64, 4096);
    g_autoptr(QvBitmap) bitmap = qv_mask_to_bitmap(mask, rect, width, height, error);
    if (!bitmap)
        return qv_blame_file(error, path);
    return qv_png_write(path, QV_PIXELS_GRAY16, bitmap->pixels, bitmap->width, bitmap->height,
                        error);
}
