#include "analysis/repair/blemishes.h"

#include "base/order.h"
#include "mask/sample.h"

/* A stretch is searched for its selected parts on a grid this fine, or with this many cells. */
#define CELL_S 0.002
#define MOST_CELLS 4096
#define ROW_OCTAVES 0.125
#define LOWEST_OCTAVE 3.0
#define LEAST_GAIN 1e-5F

typedef struct {
    double start_s, end_s;
} Stretch;

static QvShape *new_hardened(const QvShape *shape)
{
    QvShapeSpec spec = shape->spec;
    g_autoptr(QvMask) group = spec.group ? qv_blemishes_harden(spec.group) : NULL;
    spec.group = group;
    if (spec.worked) {
        const QvBounds *bounds = &shape->bounds;
        const bool empty = bounds->start_s >= bounds->end_s;
        spec.kind = QV_SHAPE_BOX;
        spec.worked = NULL;
        spec.rect = empty ? (QvRect){0}
                          : (QvRect){bounds->start_s, bounds->end_s, exp2(bounds->low_octave),
                                     fmin(exp2(bounds->high_octave), QV_ENDLESS)};
    }
    if (spec.kind == QV_SHAPE_BOX || spec.kind == QV_SHAPE_POLYGON)
        spec.size_s = spec.size_octaves = 0;
    return qv_shape_new(&spec);
}

static bool is_hard(const QvShape *shape)
{
    return shape->spec.bitmap || shape->spec.kind == QV_SHAPE_STROKE;
}

QvMask *qv_blemishes_harden(const QvMask *mask)
{
    g_autoptr(GPtrArray) shapes = g_ptr_array_new_with_free_func((GDestroyNotify)qv_shape_unref);
    for (int i = 0; i < mask->count; i++)
        g_ptr_array_add(shapes, is_hard(mask->shapes[i]) ? qv_shape_ref(mask->shapes[i])
                                                         : new_hardened(mask->shapes[i]));
    return qv_mask_new((QvShape **)shapes->pdata, mask->count);
}

static void list_bounds(const QvMask *mask, double duration_s, GArray *stretches)
{
    for (int i = 0; i < mask->count; i++) {
        const QvShape *shape = mask->shapes[i];
        const Stretch stretch = {fmax(shape->bounds.start_s, 0),
                                 fmin(shape->bounds.end_s, duration_s)};
        if (shape->spec.group)
            list_bounds(shape->spec.group, duration_s, stretches);
        else if (stretch.start_s < stretch.end_s)
            g_array_append_val(stretches, stretch);
    }
}

static int compare_starts(const void *a, const void *b)
{
    const Stretch *x = a, *y = b;
    return qv_order(x->start_s, y->start_s);
}

static void merge(GArray *stretches)
{
    g_array_sort(stretches, compare_starts);
    Stretch *all = (Stretch *)stretches->data;
    guint count = 0;
    for (guint i = 0; i < stretches->len; i++) {
        if (count > 0 && all[i].start_s < all[count - 1].end_s + QV_BLEMISH_GAP_S)
            all[count - 1].end_s = fmax(all[count - 1].end_s, all[i].end_s);
        else
            all[count++] = all[i];
    }
    g_array_set_size(stretches, count);
}

static bool *new_selected(const QvMask *mask, QvCells cells, double top_octave)
{
    g_autoptr(QvMask) near = qv_mask_new_clipped(
        mask, cells.start_s, cells.start_s + (double)cells.count * cells.step_s);
    g_autofree float *gains = g_new(float, cells.count);
    bool *selected = g_new0(bool, cells.count);
    for (int row = 0; LOWEST_OCTAVE + row * ROW_OCTAVES < top_octave; row++) {
        cells.low_octave = LOWEST_OCTAVE + row * ROW_OCTAVES;
        cells.high_octave = cells.low_octave + ROW_OCTAVES;
        const bool varies = qv_mask_preview(near, &cells, gains);
        for (int64_t i = 0; (varies || near->background > 0) && i < cells.count; i++)
            selected[i] = selected[i] || (varies ? gains[i] : near->background) > LEAST_GAIN;
    }
    return selected;
}

/* Adds the parts of `stretch` that are selected. Bounds alone would miss what an eraser took away,
 * and the space between two spots of a picture. */
static void search(const QvMask *mask, Stretch stretch, double top_octave, GArray *found)
{
    const double length_s = stretch.end_s - stretch.start_s;
    const int64_t count = qv_floor_within(length_s / CELL_S + 1, 1, MOST_CELLS);
    const QvCells cells = {stretch.start_s, length_s / (double)count, count, 0, 0};
    g_autofree bool *selected = new_selected(mask, cells, top_octave);
    for (int64_t first = 0, end = 0; first < count; first = end + 1) {
        for (end = first; end < count && selected[end];)
            end++;
        const Stretch part = {cells.start_s + (double)first * cells.step_s,
                              cells.start_s + (double)end * cells.step_s};
        if (end > first && count == MOST_CELLS && end - first < count / 2)
            search(mask, part, top_octave, found);
        else if (end > first)
            g_array_append_val(found, part);
    }
}

GArray *qv_blemishes_find(const QvMask *mask, const QvSignal *source)
{
    const Stretch whole = {0, qv_signal_seconds(source)};
    g_autoptr(GArray) bounds = g_array_new(FALSE, FALSE, sizeof(Stretch));
    g_autoptr(GArray) found = g_array_new(FALSE, FALSE, sizeof(Stretch));
    if (mask->background > 0 && source->frames > 0)
        g_array_append_val(bounds, whole);
    list_bounds(mask, whole.end_s, bounds);
    merge(bounds);
    for (guint i = 0; i < bounds->len; i++)
        search(mask, g_array_index(bounds, Stretch, i), log2(source->rate / 2.0), found);
    merge(found);
    GArray *blemishes = g_array_new(FALSE, FALSE, sizeof(QvBlemish));
    for (guint i = 0; i < found->len; i++) {
        const Stretch *stretch = &g_array_index(found, Stretch, i);
        const QvBlemish blemish = {
            qv_floor_within(stretch->start_s * source->rate, 0, source->frames),
            qv_floor_within(stretch->end_s * source->rate + 1.5, 0, source->frames)};
        if (blemish.start < blemish.stop)
            g_array_append_val(blemishes, blemish);
    }
    return blemishes;
}
