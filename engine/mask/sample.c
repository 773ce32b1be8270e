#include "mask/sample.h"

#include "base/parallel.h"
#include "mask/cover.h"

#define RUN_CELLS 256
#define MAX_SPLITS_IN_TIME 128
#define MAX_SPLITS_IN_FREQUENCY 8

/* Shapes borrowed from a mask. */
typedef struct {
    QvShape *const *shapes;
    int count;
    bool wait; /* for those that are worked out */
} Shapes;

static QvBounds bounds_of(const QvCells *cells)
{
    return (QvBounds){cells->start_s, cells->start_s + (double)cells->count * cells->step_s,
                      cells->low_octave, cells->high_octave};
}

static QvCells part_of(const QvCells *cells, int64_t first, int64_t end)
{
    return (QvCells){cells->start_s + (double)first * cells->step_s, cells->step_s, end - first,
                     cells->low_octave, cells->high_octave};
}

static void paint(Shapes list, const QvCells *cells, float *out);

static void cover(const QvShape *shape, const QvCells *cells, bool wait, float *out)
{
    if (shape->spec.group)
        paint((Shapes){shape->spec.group->shapes, shape->spec.group->count, wait}, cells, out);
    else if (shape->spec.worked)
        shape->spec.worked->kind->cover(shape->spec.worked, cells, wait, out);
    else if (shape->spec.bitmap)
        qv_cover_bitmap(shape, cells, out);
    else if (shape->spec.kind == QV_SHAPE_STROKE)
        qv_cover_stroke(shape, cells, out);
    else if (shape->spec.kind == QV_SHAPE_POLYGON)
        qv_cover_polygon(shape, cells, out);
    else
        qv_cover_box(shape, cells, out);
}

QV_VECTORISED static void apply(const QvShape *restrict shape, const float *restrict covers,
                                float *restrict out, int64_t count)
{
    for (int64_t i = 0; i < count; i++)
        out[i] = qv_shape_apply(shape, out[i], covers[i]);
}

static void apply_background(const QvShape *shape, float *out, int64_t count)
{
    for (int64_t i = 0; qv_shape_is_global(shape) && i < count; i++)
        out[i] = qv_shape_apply(shape, out[i], shape->background);
}

static void paint(Shapes list, const QvCells *cells, float *out)
{
    const QvBounds area = bounds_of(cells);
    g_autofree float *covers = g_new(float, cells->count);
    memset(out, 0, cells->count * sizeof *out);
    for (int s = 0; s < list.count; s++) {
        const QvShape *shape = list.shapes[s];
        int64_t first = 0, end = 0;
        if (qv_bounds_meet(&shape->bounds, &area))
            qv_cells_find(cells, shape->bounds.start_s, shape->bounds.end_s, &first, &end);
        if (first < end) {
            const QvCells part = part_of(cells, first, end);
            cover(shape, &part, list.wait, covers);
            apply(shape, covers, out + first, end - first);
        }
        apply_background(shape, out, first);
        apply_background(shape, out + end, cells->count - end);
    }
}

/* The shapes of `from` that act on some cells. */
typedef struct {
    Shapes list;
    int local;  /* how many vary there */
    bool exact; /* those all give exact means */
    double start_s, end_s, detail_s, detail_octaves;
} Selection;

static Selection select_shapes(Shapes from, const QvCells *cells, QvShape **room)
{
    const QvBounds area = bounds_of(cells);
    Selection found = {{room, 0, from.wait}, 0, true, INFINITY, -INFINITY, INFINITY, INFINITY};
    for (int s = 0; s < from.count; s++) {
        QvShape *shape = from.shapes[s];
        const bool local = qv_bounds_meet(&shape->bounds, &area);
        if (local || qv_shape_is_global(shape))
            room[found.list.count++] = shape;
        if (!local)
            continue;
        found.local++;
        found.exact = found.exact && (shape->spec.bitmap || shape->spec.worked ||
                                      shape->spec.kind == QV_SHAPE_BOX);
        found.start_s = MIN(found.start_s, shape->bounds.start_s);
        found.end_s = MAX(found.end_s, shape->bounds.end_s);
        found.detail_s = MIN(found.detail_s, shape->detail_s);
        found.detail_octaves = MIN(found.detail_octaves, shape->detail_octaves);
    }
    return found;
}

/* Shapes are combined on a finer grid and averaged afterwards. In the other order, an eraser would
 * leave a trace of a stroke that shares a coefficient's cell with it. */
static void average_run(const Selection *found, const QvCells *cells, float background, float *out)
{
    const double height = cells->high_octave - cells->low_octave;
    const int64_t across =
        qv_floor_within(cells->step_s / found->detail_s + 1, 1, MAX_SPLITS_IN_TIME);
    const int64_t up =
        qv_floor_within(height / found->detail_octaves + 1, 1, MAX_SPLITS_IN_FREQUENCY);
    if ((found->local == 1 && found->exact) || across * up == 1) {
        paint(found->list, cells, out);
        return;
    }
    QvCells fine = {cells->start_s, cells->step_s / (double)across, cells->count * across, 0, 0};
    g_autofree float *gains = g_new(float, fine.count);
    float sums[RUN_CELLS] = {0};
    for (int64_t row = 0; row < up; row++) {
        fine.low_octave = cells->low_octave + height * (double)row / (double)up;
        fine.high_octave = fine.low_octave + height / (double)up;
        paint(found->list, &fine, gains);
        for (int64_t i = 0; i < cells->count; i++)
            for (int64_t j = 0; j < across; j++)
                sums[i] += gains[i * across + j] - background;
    }
    for (int64_t i = 0; i < cells->count; i++)
        out[i] = background + sums[i] / (float)(across * up);
}

bool qv_mask_average(const QvMask *mask, const QvCells *cells, float *out)
{
    const QvBounds area = bounds_of(cells);
    if (!qv_bounds_meet(&mask->bounds, &area))
        return false;
    g_autofree QvShape **room = g_new(QvShape *, 2 * (size_t)mask->count);
    const Selection row = select_shapes((Shapes){mask->shapes, mask->count, true}, cells, room);
    if (row.local == 0)
        return false;
    if (row.local == 1 && row.exact) {
        paint(row.list, cells, out);
        return true;
    }
    for (int64_t i = 0; i < cells->count; i++)
        out[i] = mask->background;
    for (int64_t done = 0; done < cells->count; done += RUN_CELLS) {
        const QvCells run = part_of(cells, done, MIN(done + RUN_CELLS, cells->count));
        const Selection found = select_shapes(row.list, &run, room + mask->count);
        int64_t first = 0, end = 0;
        qv_cells_find(&run, found.start_s, found.end_s, &first, &end);
        const QvCells touched = part_of(&run, first, end);
        if (first < end)
            average_run(&found, &touched, mask->background, out + done + first);
    }
    return true;
}

bool qv_mask_preview(const QvMask *mask, const QvCells *cells, float *out)
{
    const QvBounds area = bounds_of(cells);
    bool varies = false;
    for (int s = 0; s < mask->count && !varies; s++)
        varies = qv_bounds_meet(&mask->shapes[s]->bounds, &area);
    if (varies)
        paint((Shapes){mask->shapes, mask->count, false}, cells, out);
    return varies;
}

float qv_mask_near(const QvMask *mask, QvPoint point, double within_s, double within_octaves)
{
    enum {
        STEPS = 5
    };
    const double height = 2 * within_octaves / STEPS;
    float most = 0, gains[STEPS];
    for (int row = 0; row < STEPS; row++) {
        const double low = qv_octave_of(point.hz) - within_octaves + row * height;
        const QvCells cells = {point.time_s - within_s, 2 * within_s / STEPS, STEPS, low,
                               low + height};
        const bool varies = qv_mask_preview(mask, &cells, gains);
        for (int i = 0; i < STEPS; i++)
            most = fmaxf(most, varies ? gains[i] : mask->background);
    }
    return most;
}

typedef struct {
    const QvMask *mask;
    QvRect rect;
    QvBitmap *bitmap;
} Raster;

static void rasterise_row(int64_t y, void *data)
{
    const Raster *raster = data;
    const QvBitmap *bitmap = raster->bitmap;
    const double top = qv_octave_of(raster->rect.high_hz);
    const double height = (top - qv_octave_of(raster->rect.low_hz)) / bitmap->height;
    const QvCells cells = {raster->rect.start_s,
                           (raster->rect.end_s - raster->rect.start_s) / bitmap->width,
                           bitmap->width, top - (double)(y + 1) * height, top - (double)y * height};
    g_autofree float *gains = g_new(float, bitmap->width);
    const bool varies = qv_mask_average(raster->mask, &cells, gains);
    for (int x = 0; x < bitmap->width; x++)
        qv_bitmap_row(bitmap, y)[x] = qv_bitmap_level(varies ? gains[x] : raster->mask->background);
}

QvBitmap *qv_mask_to_bitmap(const QvMask *mask, QvRect rect, int64_t width, int64_t height,
                            GError **error)
{
    Raster raster = {mask, rect, qv_bitmap_new(width, height, error)};
    if (raster.bitmap && rect.end_s > rect.start_s)
        qv_parallel_for(height, rasterise_row, &raster);
    return raster.bitmap;
}
