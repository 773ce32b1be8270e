#include "picture/probe.h"

#include "mask/blur.h"

#define ROWS_PER_OCTAVE 96
#define MAX_COLUMNS 4096

static const QvLevel *column_at(const QvSheet *sheet, double time_s)
{
    return qv_sheet_column(
        sheet, qv_floor_within((time_s - sheet->start_s) / sheet->step_s, 0, sheet->columns - 1));
}

QvLevel qv_probe_level(const GPtrArray *sheets, double time_s, double octave)
{
    const QvSheet *sheet = qv_sheets_find(sheets, time_s);
    return sheet ? column_at(sheet, time_s)[qv_rows_nearest(sheet->rows, octave)] : 0;
}

double qv_probe_ridge(const GPtrArray *sheets, double time_s, double octave, double reach)
{
    const QvSheet *sheet = qv_sheets_find(sheets, time_s);
    if (!sheet)
        return octave;
    const QvLevel *levels = column_at(sheet, time_s);
    const QvRows *rows = sheet->rows;
    const int end = MIN(qv_rows_above(rows, octave + reach), rows->count - 1);
    double best = 0, found = octave;
    for (int row = MAX(qv_rows_above(rows, octave - reach), 1); row < end; row++) {
        const double below = qv_level_amplitude(levels[row - 1]),
                     peak = qv_level_amplitude(levels[row]);
        const double above = qv_level_amplitude(levels[row + 1]);
        const double score = peak * (1 - 0.75 * fabs(rows->octave[row] - octave) / reach);
        if (peak < below || peak <= above || score <= best)
            continue;
        best = score;
        const double offset = (above - below) / (2 * (2 * peak - above - below));
        found = rows->octave[row] + offset * (rows->octave[row + 1] - rows->octave[row - 1]) / 2;
    }
    return found;
}

typedef struct {
    const GPtrArray *sheets;
    QvBounds view;
    int width, height;
    double step_s, step_octaves;
    uint8_t *inside;
    int left, right, top, bottom; /* of the region, inclusive */
} Grid;

static QvLevel level_at(const Grid *grid, int x, int y)
{
    if (x < 0 || y < 0 || x >= grid->width || y >= grid->height)
        return 0;
    return qv_probe_level(grid->sheets, grid->view.start_s + (x + 0.5) * grid->step_s,
                          grid->view.high_octave - (y + 0.5) * grid->step_octaves);
}

static void flood(Grid *grid, int start_x, int start_y, QvLevel least)
{
    g_autoptr(GArray) pending = g_array_new(FALSE, FALSE, sizeof(int));
    const int start = start_y * grid->width + start_x;
    g_array_append_val(pending, start);
    grid->inside[start] = true;
    while (pending->len > 0) {
        const int at = g_array_index(pending, int, pending->len - 1), x = at % grid->width,
                  y = at / grid->width;
        g_array_set_size(pending, pending->len - 1);
        grid->left = MIN(grid->left, x);
        grid->right = MAX(grid->right, x);
        grid->top = MIN(grid->top, y);
        grid->bottom = MAX(grid->bottom, y);
        const int neighbours[][2] = {{x - 1, y}, {x + 1, y}, {x, y - 1}, {x, y + 1}};
        for (size_t i = 0; i < G_N_ELEMENTS(neighbours); i++) {
            const int next = neighbours[i][1] * grid->width + neighbours[i][0];
            if (level_at(grid, neighbours[i][0], neighbours[i][1]) >= least &&
                !grid->inside[next]) {
                grid->inside[next] = true;
                g_array_append_val(pending, next);
            }
        }
    }
}

/* The feather lies wholly outside the region, which would otherwise lose its thin parts. */
static QvBitmap *cut_out(const Grid *grid, const QvWand *wand, QvRect *rect)
{
    const int across = (int)qv_floor_within(wand->feather_s / grid->step_s / 2 + 0.5, 0, 256);
    const int up =
        (int)qv_floor_within(wand->feather_octaves / grid->step_octaves / 2 + 0.5, 0, 256);
    const int left = grid->left - 2 * across, top = grid->top - 2 * up;
    QvBitmap *bitmap =
        qv_bitmap_new(grid->right + 1 + 2 * across - left, grid->bottom + 1 + 2 * up - top, NULL);
    if (!bitmap)
        return NULL;
    for (int y = grid->top; y <= grid->bottom; y++)
        for (int x = grid->left; x <= grid->right; x++)
            qv_bitmap_row(bitmap, y - top)[x - left] =
                grid->inside[y * grid->width + x] ? QV_BITMAP_FULL : 0;
    qv_bitmap_grow(bitmap, across, up);
    qv_bitmap_blur(bitmap, across, up);
    rect->start_s = grid->view.start_s + left * grid->step_s;
    rect->end_s = rect->start_s + bitmap->width * grid->step_s;
    rect->high_hz = exp2(grid->view.high_octave - top * grid->step_octaves);
    rect->low_hz = rect->high_hz * exp2(-bitmap->height * grid->step_octaves);
    return bitmap;
}

QvBitmap *qv_probe_region(const GPtrArray *sheets, const QvWand *wand, QvRect *rect)
{
    const QvBounds *view = &wand->view;
    Grid grid = {sheets,
                 *view,
                 CLAMP(wand->columns, 1, MAX_COLUMNS),
                 (int)((view->high_octave - view->low_octave) * ROWS_PER_OCTAVE) + 1,
                 .left = G_MAXINT,
                 .top = G_MAXINT};
    grid.step_s = (view->end_s - view->start_s) / grid.width;
    grid.step_octaves = (view->high_octave - view->low_octave) / grid.height;
    const int x =
        (int)qv_floor_within((wand->start.time_s - view->start_s) / grid.step_s, 0, grid.width - 1);
    const int aim = (int)qv_floor_within(
        (view->high_octave - qv_octave_of(wand->start.hz)) / grid.step_octaves, 0, grid.height - 1);

    /* A click just beside a thin ridge means the ridge. */
    int y = aim;
    for (int near = aim - 4; near <= aim + 4; near++)
        y = level_at(&grid, x, near) > level_at(&grid, x, y) ? near : y;
    const double start_db = qv_level_db(level_at(&grid, x, y));
    if (start_db <= wand->floor_db)
        return NULL;
    g_autofree uint8_t *inside = g_new0(uint8_t, (size_t)grid.width * grid.height);
    grid.inside = inside;
    flood(&grid, x, y, MAX(qv_level_of((float)qv_db_to_gain(start_db - wand->tolerance_db)), 1));
    return cut_out(&grid, wand, rect);
}
