#include "picture/paint.h"

#include "base/parallel.h"

#define STRIP 16

/* Levels share a colour in fours, about 0.1 dB. */
#define PALETTE_SHIFT 2
#define PALETTE_SIZE (65536 >> PALETTE_SHIFT)

QvImage *qv_image_new(QvBounds view, int width, int height)
{
    QvImage *image = g_new(QvImage, 1);
    *image = (QvImage){view, width, height, g_new(uint32_t, (size_t)width * height)};
    return image;
}

void qv_image_free(QvImage *image)
{
    if (image)
        g_free(image->pixels);
    g_free(image);
}

/* A row of pixels takes the greatest of `count` rows from `first`, or else mixes two. */
typedef struct {
    int first, count;
    float share;
} RowPick;

typedef struct {
    const QvImage *image;
    const GPtrArray *sheets;
    bool cells;
    GHashTable *picks; /* QvRows → RowPick for each row of pixels */
    int most_rows;
    uint32_t palette[PALETTE_SIZE];
} Painter;

static RowPick *pick_rows(const QvImage *image, const QvRows *rows, bool cells)
{
    RowPick *picks = g_new(RowPick, image->height);
    const double height = (image->view.high_octave - image->view.low_octave) / image->height;
    for (int y = 0; y < image->height; y++) {
        const double top = image->view.high_octave - y * height, middle = top - height / 2;
        const int first = qv_rows_above(rows, top - height), end = qv_rows_above(rows, top);
        const int above = qv_rows_above(rows, middle);
        if (cells || above == 0 || above == rows->count)
            picks[y] = end > first ? (RowPick){first, end - first, 0}
                                   : (RowPick){qv_rows_nearest(rows, middle), 1, 0};
        else if (end > first && rows->octave[above] - rows->octave[above - 1] <= height)
            picks[y] = (RowPick){first, end - first, 0};
        else
            picks[y] = (RowPick){above - 1, 1,
                                 (float)((middle - rows->octave[above - 1]) /
                                         (rows->octave[above] - rows->octave[above - 1]))};
    }
    return picks;
}

QV_VECTORISED static void raise_to(QvLevel *restrict most, const QvLevel *restrict levels,
                                   int count)
{
    for (int i = 0; i < count; i++)
        most[i] = MAX(most[i], levels[i]);
}

/* The greatest over the columns centred between the two times, in all sheets like `chosen`. */
static void pool_columns(const Painter *painter, const QvSheet *chosen, double from_s, double to_s,
                         QvLevel *out)
{
    memset(out, 0, chosen->rows->count * sizeof *out);
    for (guint i = 0; i < painter->sheets->len; i++) {
        const QvSheet *sheet = painter->sheets->pdata[i];
        if (sheet->step_s != chosen->step_s || sheet->rows->count != chosen->rows->count)
            continue;
        const int64_t end =
            qv_floor_within((to_s - sheet->start_s) / sheet->step_s + 0.5, 0, sheet->columns);
        for (int64_t c = qv_floor_within((from_s - sheet->start_s) / sheet->step_s + 0.5, 0, end);
             c < end; c++)
            raise_to(out, qv_sheet_column(sheet, c), sheet->rows->count);
    }
}

static const QvSheet *gather_column(const Painter *painter, int x, QvLevel *levels,
                                    float *amplitudes)
{
    const QvBounds *view = &painter->image->view;
    const double width_s = (view->end_s - view->start_s) / painter->image->width;
    const double left_s = view->start_s + x * width_s, middle_s = left_s + width_s / 2;
    const QvSheet *sheet = qv_sheets_find(painter->sheets, middle_s);
    if (!sheet)
        return NULL;
    const QvLevel *before = levels, *after = levels;
    float share = 0;
    if (sheet->step_s <= width_s * (1 + 1e-9)) {
        pool_columns(painter, sheet, left_s, left_s + width_s, levels);
    } else {
        const double at = qv_clamp((middle_s - sheet->start_s) / sheet->step_s - 0.5, 0,
                                   (double)sheet->columns - 1);
        before = qv_sheet_column(sheet, (int64_t)at);
        after = qv_sheet_column(sheet, (int64_t)ceil(at));
        share = (float)(painter->cells ? round(at - floor(at)) : at - floor(at));
    }
    for (int i = 0; i < sheet->rows->count; i++)
        amplitudes[i] =
            (1 - share) * qv_level_amplitude(before[i]) + share * qv_level_amplitude(after[i]);
    amplitudes[sheet->rows->count] = 0;
    return sheet;
}

static void paint_strip(int64_t strip, void *data)
{
    const Painter *painter = data;
    const QvImage *image = painter->image;
    const int left = (int)strip * STRIP, width = MIN(STRIP, image->width - left);
    g_autofree QvLevel *levels = g_new(QvLevel, painter->most_rows + 1);
    g_autofree float *amplitudes = g_new(float, painter->most_rows + 1);
    g_autofree uint32_t *tile = g_new(uint32_t, (size_t)STRIP * image->height);
    for (int x = 0; x < width; x++) {
        const QvSheet *sheet = gather_column(painter, left + x, levels, amplitudes);
        const RowPick *picks = sheet ? g_hash_table_lookup(painter->picks, sheet->rows) : NULL;
        for (int y = 0; y < image->height; y++) {
            float amplitude = 0;
            if (picks) {
                const float *from = amplitudes + picks[y].first;
                amplitude = from[0] + picks[y].share * (from[1] - from[0]);
                for (int i = 1; i < picks[y].count; i++)
                    amplitude = MAX(amplitude, from[i]);
            }
            tile[y * STRIP + x] = painter->palette[qv_level_of(amplitude) >> PALETTE_SHIFT];
        }
    }
    for (size_t y = 0; y < (size_t)image->height; y++)
        memcpy(image->pixels + y * image->width + left, tile + y * STRIP, width * sizeof *tile);
}

static void fill_palette(uint32_t *palette, const QvLook *look)
{
    const int quiet =
        qv_level_of((float)qv_db_to_gain(look->top_db - look->range_db)) >> PALETTE_SHIFT;
    const int loud = qv_level_of((float)qv_db_to_gain(look->top_db)) >> PALETTE_SHIFT;
    palette[0] = qv_colormap_at(look->map, 0);
    for (int i = 1; i < PALETTE_SIZE; i++) {
        if (i < quiet || i > loud + 1)
            palette[i] = palette[i - 1];
        else
            palette[i] = qv_colormap_at(
                look->map,
                1 + (qv_level_db((QvLevel)(i << PALETTE_SHIFT)) - look->top_db) / look->range_db);
    }
}

void qv_paint_sheets(const QvImage *image, const GPtrArray *sheets, const QvLook *look)
{
    g_autofree Painter *painter = g_new(Painter, 1);
    g_autoptr(GHashTable) picks = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    painter->image = image;
    painter->sheets = sheets;
    painter->cells = look->cells;
    painter->picks = picks;
    painter->most_rows = 0;
    for (guint i = 0; i < sheets->len; i++) {
        QvRows *rows = ((const QvSheet *)sheets->pdata[i])->rows;
        painter->most_rows = MAX(painter->most_rows, rows->count);
        if (!g_hash_table_contains(picks, rows))
            g_hash_table_insert(picks, rows, pick_rows(image, rows, look->cells));
    }
    fill_palette(painter->palette, look);
    qv_parallel_for(qv_ceil_div(image->width, STRIP), paint_strip, painter);
}
