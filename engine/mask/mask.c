#include "mask/mask.h"

#include "base/hash.h"

/* Hard edges are placed to within these when shapes overlap inside one coefficient's cell. */
#define FINEST_EDGE_S 0.002
#define FINEST_EDGE_OCTAVES (1.0 / 192)

static QvBounds grow(QvBounds bounds, double seconds, double octaves)
{
    return (QvBounds){bounds.start_s - seconds, bounds.end_s + seconds, bounds.low_octave - octaves,
                      bounds.high_octave + octaves};
}

static QvBounds bounds_of_rect(QvRect rect)
{
    return (QvBounds){rect.start_s, rect.end_s, qv_octave_of(rect.low_hz),
                      qv_octave_of(rect.high_hz)};
}

static void measure_outline(QvShape *shape)
{
    const QvShapeSpec *spec = &shape->spec;
    QvBounds bounds = spec->kind == QV_SHAPE_BOX ? bounds_of_rect(spec->rect) : QV_BOUNDS_NOWHERE;
    for (int i = 0; i < spec->point_count; i++) {
        const double time_s = spec->points[i].time_s, octave = qv_octave_of(spec->points[i].hz);
        shape->octaves[i] = octave;
        bounds = qv_bounds_unite(bounds, (QvBounds){time_s, time_s, octave, octave});
    }
    if (spec->kind == QV_SHAPE_STROKE) {
        bounds.high_octave += log2(MAX(spec->harmonics, 1));
        shape->bounds = grow(bounds, spec->size_s, spec->size_octaves);
        shape->detail_s = spec->size_s / 3;
        shape->detail_octaves = spec->size_octaves / 3;
    } else {
        shape->bounds = grow(bounds, spec->size_s / 2, spec->size_octaves / 2);
        shape->detail_s = fmax(spec->size_s / 2, FINEST_EDGE_S);
        shape->detail_octaves = fmax(spec->size_octaves / 2, FINEST_EDGE_OCTAVES);
    }
}

static uint16_t commonest_level(const QvBitmap *bitmap)
{
    g_autofree uint32_t *counts = g_new0(uint32_t, QV_BITMAP_FULL + 1);
    uint16_t commonest = 0;
    for (int64_t i = 0; i < (int64_t)bitmap->width * bitmap->height; i++)
        if (++counts[bitmap->pixels[i]] > counts[commonest])
            commonest = bitmap->pixels[i];
    return commonest;
}

/* A picture's background is its commonest gray, so that a white picture with one black spot costs
 * as little, and leaves as much untouched, as a black one with a white spot. */
static void measure_bitmap(QvShape *shape)
{
    const QvBitmap *bitmap = shape->spec.bitmap;
    const bool endless = shape->spec.kind == QV_SHAPE_PICTURE;
    const uint16_t plain = endless ? commonest_level(bitmap) : 0;
    int left = bitmap->width, right = -1, top = bitmap->height, bottom = -1;
    for (int y = 0; y < bitmap->height; y++) {
        const uint16_t *row = qv_bitmap_row(bitmap, y);
        for (int x = 0; x < bitmap->width; x++) {
            if (row[x] != plain) {
                left = MIN(left, x);
                right = MAX(right, x);
                top = MIN(top, y);
                bottom = y;
            }
        }
    }
    const QvBounds all = bounds_of_rect(shape->spec.rect);
    shape->background = (float)plain / QV_BITMAP_FULL;
    shape->detail_s = (all.end_s - all.start_s) / bitmap->width;
    shape->detail_octaves = (all.high_octave - all.low_octave) / bitmap->height;
    if (right < 0)
        return;
    /* Columns are interpolated, so each reaches half a pixel further. */
    shape->bounds = (QvBounds){
        endless && left == 0 ? -QV_ENDLESS : all.start_s + (left - 0.5) * shape->detail_s,
        endless && right == bitmap->width - 1 ? QV_ENDLESS
                                              : all.start_s + (right + 1.5) * shape->detail_s,
        endless && bottom == bitmap->height - 1
            ? -QV_ENDLESS
            : all.high_octave - (bottom + 1) * shape->detail_octaves,
        endless && top == 0 ? QV_ENDLESS : all.high_octave - top * shape->detail_octaves};
}

static void measure_group(QvShape *shape)
{
    const QvMask *group = shape->spec.group;
    shape->bounds = group->bounds;
    shape->background = group->background;
    for (int i = 0; i < group->count; i++) {
        shape->detail_s = fmin(shape->detail_s, group->shapes[i]->detail_s);
        shape->detail_octaves = fmin(shape->detail_octaves, group->shapes[i]->detail_octaves);
    }
}

QvShape *qv_shape_new(const QvShapeSpec *spec)
{
    static _Atomic uint64_t serials;
    QvShape *shape = g_new0(QvShape, 1);
    shape->refs = 1;
    shape->spec = *spec;
    shape->spec.points = g_memdup2(spec->points, spec->point_count * sizeof(QvPoint));
    shape->serial = ++serials;
    shape->octaves = g_new(double, spec->point_count);
    shape->bounds = QV_BOUNDS_NOWHERE;
    shape->detail_s = shape->detail_octaves = INFINITY;
    if (spec->bitmap) {
        qv_bitmap_ref(spec->bitmap);
        measure_bitmap(shape);
    } else if (spec->group) {
        qv_mask_ref(spec->group);
        measure_group(shape);
    } else if (spec->worked) {
        shape->bounds = qv_worked_ref(spec->worked)->bounds;
        shape->detail_s = spec->worked->detail_s;
        shape->detail_octaves = spec->worked->detail_octaves;
    } else if (spec->kind == QV_SHAPE_ALL) {
        shape->background = 1;
    } else if (spec->kind != QV_SHAPE_INVERT) {
        measure_outline(shape);
    }
    return shape;
}

QvShapeSpec qv_shape_spec_box(QvRect rect, double duration_s)
{
    rect.start_s = rect.start_s <= 0 ? -QV_ENDLESS : rect.start_s;
    rect.end_s = rect.end_s >= duration_s ? QV_ENDLESS : rect.end_s;
    return (QvShapeSpec){.kind = QV_SHAPE_BOX,
                         .strength = 1,
                         .size_s = QV_DEFAULT_FEATHER_S,
                         .size_octaves = QV_DEFAULT_FEATHER_OCTAVES,
                         .rect = rect};
}

QvShape *qv_shape_ref(QvShape *shape)
{
    qv_ref_acquire(&shape->refs);
    return shape;
}

void qv_shape_unref(QvShape *shape)
{
    if (!shape || !qv_ref_release(&shape->refs))
        return;
    qv_mask_unref(shape->spec.group);
    qv_bitmap_unref(shape->spec.bitmap);
    qv_worked_unref(shape->spec.worked);
    g_free((QvPoint *)shape->spec.points);
    g_free(shape->octaves);
    g_free(shape);
}

static QvMask *new_empty(int room)
{
    QvMask *mask = g_malloc0(sizeof *mask + room * sizeof(QvShape *));
    mask->refs = 1;
    mask->bounds = QV_BOUNDS_NOWHERE;
    return mask;
}

static void append(QvMask *mask, QvShape *shape)
{
    mask->shapes[mask->count++] = qv_shape_ref(shape);
    /* Where nothing is selected, there is nothing to take away. */
    if (!shape->spec.subtract || mask->background != 0)
        mask->bounds = qv_bounds_unite(mask->bounds, shape->bounds);
    mask->background = qv_shape_apply(shape, mask->background, shape->background);
    if (shape->spec.group)
        mask->depth = MAX(mask->depth, shape->spec.group->depth + 1);
}

QvMask *qv_mask_new(QvShape *const *shapes, int count)
{
    QvMask *mask = new_empty(count);
    for (int i = 0; i < count; i++)
        append(mask, shapes[i]);
    return mask;
}

QvMask *qv_mask_new_with(const QvMask *mask, const QvShapeSpec *spec)
{
    const int count = mask ? mask->count : 0;
    g_autoptr(QvShape) shape = qv_shape_new(spec);
    QvMask *longer = new_empty(count + 1);
    for (int i = 0; i < count; i++)
        append(longer, mask->shapes[i]);
    append(longer, shape);
    return longer;
}

static bool reaches(const QvBounds *bounds, double start_s, double end_s)
{
    return bounds->start_s < end_s && start_s < bounds->end_s;
}

QvMask *qv_mask_new_clipped(const QvMask *mask, double start_s, double end_s)
{
    QvMask *clipped = new_empty(mask->count);
    for (int i = 0; i < mask->count; i++)
        if (qv_shape_is_global(mask->shapes[i]) ||
            reaches(&mask->shapes[i]->bounds, start_s, end_s))
            append(clipped, mask->shapes[i]);
    return clipped;
}

/* Adding is symmetric, so the shallower mask becomes the group. Groups then nest only as deep as
 * the logarithm of the number of masks united. */
QvMask *qv_mask_new_union(QvMask *a, QvMask *b)
{
    const bool swap = b->depth > a->depth;
    const QvShapeSpec spec = {.kind = QV_SHAPE_GROUP, .strength = 1, .group = swap ? a : b};
    return qv_mask_new_with(swap ? b : a, &spec);
}

QvMask *qv_mask_ref(QvMask *mask)
{
    qv_ref_acquire(&mask->refs);
    return mask;
}

void qv_mask_unref(QvMask *mask)
{
    if (!mask || !qv_ref_release(&mask->refs))
        return;
    for (int i = 0; i < mask->count; i++)
        qv_shape_unref(mask->shapes[i]);
    g_free(mask);
}

bool qv_mask_is_drawn(const QvMask *mask)
{
    for (int i = 0; i < mask->count; i++) {
        const QvShapeSpec *spec = &mask->shapes[i]->spec;
        if (spec->worked || (spec->group && !qv_mask_is_drawn(spec->group)))
            return false;
    }
    return true;
}

static bool shape_varies(const QvShape *shape, double start_s, double end_s)
{
    const QvWorked *worked = shape->spec.worked;
    if (!reaches(&shape->bounds, start_s, end_s))
        return false;
    if (worked)
        return worked->kind->hash(worked, start_s, end_s) != 0;
    return !shape->spec.group || qv_mask_varies(shape->spec.group, start_s, end_s);
}

bool qv_mask_varies(const QvMask *mask, double start_s, double end_s)
{
    if (!reaches(&mask->bounds, start_s, end_s))
        return false;
    for (int i = 0; i < mask->count; i++)
        if (shape_varies(mask->shapes[i], start_s, end_s))
            return true;
    return false;
}

/* Worked-out shapes, and the groups that may hold them, are made anew when the score changes, so
 * they are known by their content. */
static uint64_t shape_hash(const QvShape *shape, double start_s, double end_s)
{
    const QvShapeSpec *spec = &shape->spec;
    if (!spec->worked && !spec->group)
        return shape->serial;
    const uint64_t content = spec->worked ? spec->worked->kind->hash(spec->worked, start_s, end_s)
                                          : qv_mask_hash(spec->group, start_s, end_s);
    return content ? qv_hash_double(qv_hash(content, spec->subtract), spec->strength) : 0;
}

uint64_t qv_mask_hash(const QvMask *mask, double start_s, double end_s)
{
    uint64_t hash = 0;
    for (int i = 0; i < mask->count; i++) {
        const QvShape *shape = mask->shapes[i];
        const bool acts = qv_shape_is_global(shape) || reaches(&shape->bounds, start_s, end_s);
        const uint64_t own = acts ? shape_hash(shape, start_s, end_s) : 0;
        if (own != 0)
            hash = qv_hash(hash, own);
    }
    return hash;
}

static bool prepare(const QvMask *mask, double start_s, double end_s, bool wait)
{
    start_s = fmax(start_s, mask->bounds.start_s);
    end_s = fmin(end_s, mask->bounds.end_s);
    for (int i = 0; start_s <= end_s && i < mask->count; i++) {
        const QvShapeSpec *spec = &mask->shapes[i]->spec;
        if ((spec->group && !prepare(spec->group, start_s, end_s, wait)) ||
            (spec->worked && !spec->worked->kind->prepare(spec->worked, start_s, end_s, wait)))
            return false;
    }
    return true;
}

bool qv_mask_is_ready(const QvMask *mask, double start_s, double end_s)
{
    return prepare(mask, start_s, end_s, false);
}

void qv_mask_prepare(const QvMask *mask, double start_s, double end_s)
{
    prepare(mask, start_s, end_s, true);
}
