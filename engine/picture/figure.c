#include "picture/figure.h"

#include "io/png-writer.h"
#include "mask/mask-file.h"
#include "picture/analyser.h"
#include "picture/paint.h"
#include "picture/ticks.h"

#include <cairo.h>

#define LEFT 58
#define RIGHT 78
#define TOP 22
#define BOTTOM 30
#define LEGEND_GAP 12
#define LEGEND_WIDTH 14
#define TICK 5
#define MAX_CAIRO_SIDE 32767

/* `align` is the share of the text that lies left of x; it is centred on y. */
static void write_text(cairo_t *cr, const char *text, double x, double y, double align)
{
    cairo_text_extents_t size;
    cairo_text_extents(cr, text, &size);
    cairo_move_to(cr, round(x - align * size.x_advance), round(y + 4));
    cairo_show_text(cr, text);
}

static void draw_upright_axis(cairo_t *cr, GArray *ticks, double x, int height, bool leftwards,
                              const char *unit)
{
    const double text_x = leftwards ? x - TICK - 3 : x + TICK + 3;
    for (guint i = 0; i < ticks->len; i++) {
        const QvTick *tick = &g_array_index(ticks, QvTick, i);
        const double y = floor(TOP + (1 - tick->position) * (height - 1));
        cairo_rectangle(cr, leftwards ? x - TICK : x, y, TICK, 1);
        cairo_fill(cr);
        write_text(cr, tick->label.text, text_x, y, leftwards);
    }
    write_text(cr, unit, text_x, TOP - 13, leftwards);
    g_array_unref(ticks);
}

static void draw_axes(cairo_t *cr, const QvImage *inner, const QvLook *look)
{
    const QvBounds *view = &inner->view;
    cairo_select_font_face(cr, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    cairo_set_font_size(cr, 12);
    cairo_set_source_rgb(cr, 0.15, 0.15, 0.17);
    g_autoptr(GArray) times = qv_ticks_of_time(view->start_s, view->end_s, 80.0 / inner->width);
    for (guint i = 0; i < times->len; i++) {
        const QvTick *tick = &g_array_index(times, QvTick, i);
        const double x = floor(LEFT + tick->position * (inner->width - 1));
        cairo_rectangle(cr, x, TOP + inner->height, 1, tick->major ? TICK : 2);
        cairo_fill(cr);
        write_text(cr, tick->label.text, x, TOP + inner->height + 15, 0.5);
    }
    draw_upright_axis(
        cr, qv_ticks_of_frequency(view->low_octave, view->high_octave, 28.0 / inner->height), LEFT,
        inner->height, true, "Hz");
    draw_upright_axis(
        cr, qv_ticks_of_level(look->top_db - look->range_db, look->top_db, 36.0 / inner->height),
        LEFT + inner->width + LEGEND_GAP + LEGEND_WIDTH, inner->height, false, "dB");
}

static QvImage *frame_with_axes(const QvImage *inner, const QvFigure *figure)
{
    QvImage *whole = qv_image_new(inner->view, figure->width, figure->height);
    memset(whole->pixels, 0xFF, sizeof *whole->pixels * whole->width * whole->height);
    for (size_t y = 0; y < (size_t)inner->height; y++) {
        uint32_t *row = whole->pixels + (y + TOP) * whole->width + LEFT;
        memcpy(row, inner->pixels + y * inner->width, inner->width * sizeof *row);
        const uint32_t colour =
            qv_colormap_at(figure->look.map, 1 - ((double)y + 0.5) / inner->height);
        for (int x = 0; x < LEGEND_WIDTH; x++)
            row[inner->width + LEGEND_GAP + x] = colour;
    }
    cairo_surface_t *surface =
        cairo_image_surface_create_for_data((unsigned char *)whole->pixels, CAIRO_FORMAT_RGB24,
                                            whole->width, whole->height, 4 * whole->width);
    cairo_t *cr = cairo_create(surface);
    draw_axes(cr, inner, &figure->look);
    cairo_destroy(cr);
    cairo_surface_destroy(surface);
    return whole;
}

static bool check_size(const QvFigure *figure, int rows, GError **error)
{
    const int64_t pixels = (int64_t)figure->width * figure->height;
    const int longest = figure->plain ? QV_MAX_PICTURE_SIDE : MAX_CAIRO_SIDE;
    if (pixels > QV_MAX_PICTURE_PIXELS || MAX(figure->width, figure->height) > longest)
        return qv_fail(error, QV_ERROR_ARGUMENT,
                       _("the size is over the limit of %d pixels a side and %d in all"), longest,
                       QV_MAX_PICTURE_PIXELS);
    if (!figure->plain &&
        (figure->width < QV_FIGURE_MIN_WIDTH || figure->height < QV_FIGURE_MIN_HEIGHT))
        return qv_fail(error, QV_ERROR_ARGUMENT,
                       _("the size of a picture with axes must be at least %dx%d"),
                       QV_FIGURE_MIN_WIDTH, QV_FIGURE_MIN_HEIGHT);
    return qv_memory_check(8.0 * (double)pixels + 2.0 * figure->width * rows, error);
}

bool qv_figure_save(QvFigure *figure, QvSignal *mono, const char *path, QvProgress *progress,
                    GError **error)
{
    g_autoptr(QvRows) rows =
        (figure->look.sharp ? qv_rows_new_fine : qv_rows_new)(&figure->settings, mono->rate);
    if (!check_size(figure, rows->count, error))
        return false;
    const QvRect rect = qv_picture_rect(mono, &figure->settings);
    g_autoptr(QvImage) inner =
        qv_image_new((QvBounds){rect.start_s, rect.end_s, log2(rect.low_hz), log2(rect.high_hz)},
                     figure->width - (figure->plain ? 0 : LEFT + RIGHT),
                     figure->height - (figure->plain ? 0 : TOP + BOTTOM));
    g_autoptr(QvAnalyser) analyser =
        qv_analyser_new(mono, &figure->settings, figure->onsets_s, &figure->look);
    g_autoptr(QvSheet) sheet =
        qv_analyser_fill(analyser, 0, rect.end_s / inner->width, inner->width, progress, error);
    if (!sheet)
        return false;
    const QvLevel peak = qv_sheet_peak(sheet);
    figure->look.top_db = peak > 0 ? qv_level_db(peak) : 0;
    g_autoptr(GPtrArray) sheets = g_ptr_array_new();
    g_ptr_array_add(sheets, sheet);
    qv_paint_sheets(inner, sheets, &figure->look);
    g_autoptr(QvImage) whole =
        figure->plain ? g_steal_pointer(&inner) : frame_with_axes(inner, figure);
    return qv_png_write(path, QV_PIXELS_XRGB, whole->pixels, whole->width, whole->height, error);
}
