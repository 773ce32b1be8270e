#include "analysis/share/selection.h"

#include "analysis/share/blocks.h"
#include "base/hash.h"

/* Where the notes above leave less than this, they have left nothing. */
#define LEAST_LEFT 1e-4F

/* A note in one of the blocks that it reaches. */
typedef struct {
    int64_t block;
    int id;
    QvBounds reach;
} Visit;

typedef struct {
    GArray *ids;    /* rising */
    GArray *visits; /* by block, then id */
} Members;

typedef struct {
    QvWorked worked;
    QvShares *shares;
    Members own, above;
} Selection;

static int compare_ids(const void *a, const void *b)
{
    return (*(const int *)a > *(const int *)b) - (*(const int *)a < *(const int *)b);
}

static int compare_visits(const void *a, const void *b)
{
    const Visit *x = a, *y = b;
    return x->block != y->block ? (x->block > y->block) - (x->block < y->block)
                                : compare_ids(&x->id, &y->id);
}

static Members gather(const QvShares *shares, QvNoteSet set, QvBounds *bounds)
{
    const Members members = {g_array_new(FALSE, FALSE, sizeof(int)),
                             g_array_new(FALSE, FALSE, sizeof(Visit))};
    g_array_append_vals(members.ids, set.ids, set.count);
    g_array_sort(members.ids, compare_ids);
    int *ids = (int *)members.ids->data, count = 0;
    for (int i = 0; i < set.count; i++)
        if (count == 0 || ids[i] != ids[count - 1])
            ids[count++] = ids[i];
    g_array_set_size(members.ids, count);
    *bounds = QV_BOUNDS_NOWHERE;
    for (int i = 0; i < count; i++) {
        const QvScoreNote *note = qv_shares_note(shares, ids[i]);
        if (!note)
            continue;
        Visit visit = {0, note->id, qv_slab_reach(note)};
        int64_t end = 0;
        qv_shares_find_blocks(shares, visit.reach.start_s, visit.reach.end_s, &visit.block, &end);
        for (; visit.block < end; visit.block++)
            g_array_append_val(members.visits, visit);
        *bounds = qv_bounds_unite(*bounds, visit.reach);
    }
    g_array_sort(members.visits, compare_visits);
    return members;
}

/* Goes through the visits that bear on an area. */
typedef struct {
    const GArray *visits;
    guint next;
    int64_t end_block;
    QvBounds area;
} Walk;

static Walk walk_over(const Selection *selection, const Members *members, QvBounds area)
{
    Walk walk = {members->visits, 0, 0, area};
    int64_t first = 0;
    qv_shares_find_blocks(selection->shares, area.start_s, area.end_s, &first, &walk.end_block);
    for (guint end = walk.visits->len; walk.next < end;) {
        const guint middle = (walk.next + end) / 2;
        if (g_array_index(walk.visits, Visit, middle).block < first)
            walk.next = middle + 1;
        else
            end = middle;
    }
    return walk;
}

static const Visit *next_visit(Walk *walk)
{
    while (walk->next < walk->visits->len) {
        const Visit *visit = &g_array_index(walk->visits, Visit, walk->next++);
        if (visit->block >= walk->end_block)
            break;
        if (qv_bounds_meet(&visit->reach, &walk->area))
            return visit;
    }
    return NULL;
}

static QvBounds between(double start_s, double end_s)
{
    return (QvBounds){start_s, end_s, -INFINITY, INFINITY};
}

static uint64_t hash_members(const Selection *selection, const Members *members, QvBounds area)
{
    uint64_t hash = 0;
    Walk walk = walk_over(selection, members, area);
    for (const Visit *visit = next_visit(&walk); visit; visit = next_visit(&walk))
        hash =
            qv_hash(qv_hash(hash, qv_shares_block_key(selection->shares, visit->block)), visit->id);
    return hash;
}

static uint64_t hash(const QvWorked *worked, double start_s, double end_s)
{
    const Selection *selection = (const Selection *)worked;
    const QvBounds area = between(start_s, end_s);
    const uint64_t own = hash_members(selection, &selection->own, area);
    return own ? qv_hash(own, hash_members(selection, &selection->above, area)) : 0;
}

static GArray *list_blocks(const Selection *selection, QvBounds area)
{
    GArray *blocks = g_array_new(FALSE, FALSE, sizeof(int64_t));
    Walk walk = walk_over(selection, &selection->own, area);
    for (const Visit *visit = next_visit(&walk); visit; visit = next_visit(&walk))
        if (blocks->len == 0 || g_array_index(blocks, int64_t, blocks->len - 1) != visit->block)
            g_array_append_val(blocks, visit->block);
    return blocks;
}

static bool prepare(const QvWorked *worked, double start_s, double end_s, bool wait)
{
    const Selection *selection = (const Selection *)worked;
    g_autoptr(GArray) blocks = list_blocks(selection, between(start_s, end_s));
    return qv_shares_prepare_blocks(selection->shares, blocks, wait);
}

/* Adds the members' gains in one block to its columns. */
static void add_members(const Selection *selection, const Members *members, const QvSlab *slab,
                        int64_t block, const QvCells *cells, float *columns)
{
    const double block_s = qv_shares_grid(selection->shares)->block_s;
    const double middle_s = ((double)block + 0.5) * block_s;
    Walk walk = walk_over(selection, members, between(middle_s, middle_s));
    walk.area = (QvBounds){-INFINITY, INFINITY, cells->low_octave, cells->high_octave};
    for (const Visit *visit = next_visit(&walk); visit; visit = next_visit(&walk)) {
        const QvSlice *slice = qv_slab_find(slab, visit->id);
        if (slice)
            qv_slice_add(slice, cells->low_octave, cells->high_octave, columns);
    }
}

/* Adds what one block's columns give to the cells. Cells no wider than a column lie on straight
 * lines between the columns' centres, and wider ones take the mean. `columns` has a zero at each
 * end, which stands for the neighbouring blocks. */
static void add_columns(const float *columns, double start_s, double column_s, const QvCells *cells,
                        float *out)
{
    const double step = cells->step_s / column_s;
    const double origin = (cells->start_s - start_s) / column_s + 1;
    const int64_t end = qv_floor_within((QV_SLAB_COLUMNS + 1 - origin) / step + 1, 0, cells->count);
    for (int64_t i = qv_floor_within(-origin / step, 0, cells->count); i < end; i++) {
        const double from = origin + (double)i * step;
        if (step <= 1) {
            const double x = qv_clamp(from + step / 2, 0, QV_SLAB_COLUMNS + 1);
            const int left = MIN((int)x, QV_SLAB_COLUMNS);
            out[i] += (float)(columns[left] * (left + 1 - x) + columns[left + 1] * (x - left));
            continue;
        }
        const double low = qv_clamp(from + 0.5, 0, QV_SLAB_COLUMNS + 1);
        const double high = qv_clamp(from + step + 0.5, 0, QV_SLAB_COLUMNS + 1);
        double sum = 0;
        for (int column = (int)low; column < high; column++)
            sum += columns[column] * (MIN(high, column + 1) - MAX(low, column));
        out[i] += (float)(sum / step);
    }
}

static void add_blocks(const Selection *selection, const Members *members, const GArray *blocks,
                       const QvCells *cells, bool wait, float *out)
{
    const QvSlabGrid *grid = qv_shares_grid(selection->shares);
    for (guint i = 0; i < blocks->len; i++) {
        const int64_t block = g_array_index(blocks, int64_t, i);
        g_autoptr(QvSlab) slab = qv_shares_slab(selection->shares, block, wait);
        if (!slab)
            continue;
        float columns[QV_SLAB_COLUMNS + 2] = {0};
        add_members(selection, members, slab, block, cells, columns + 1);
        add_columns(columns, (double)block * grid->block_s, grid->column_s, cells, out);
    }
}

static void cover(const QvWorked *worked, const QvCells *cells, bool wait, float *out)
{
    const Selection *selection = (const Selection *)worked;
    const QvBounds area = {cells->start_s, cells->start_s + (double)cells->count * cells->step_s,
                           cells->low_octave, cells->high_octave};
    g_autoptr(GArray) blocks = list_blocks(selection, area);
    memset(out, 0, cells->count * sizeof *out);
    if (wait)
        qv_shares_prepare_blocks(selection->shares, blocks, true);
    add_blocks(selection, &selection->own, blocks, cells, wait, out);
    if (selection->above.visits->len > 0) {
        g_autofree float *taken = g_new0(float, cells->count);
        add_blocks(selection, &selection->above, blocks, cells, wait, taken);
        for (int64_t i = 0; i < cells->count; i++)
            out[i] /= MAX(1 - taken[i], LEAST_LEFT);
    }
    for (int64_t i = 0; i < cells->count; i++)
        out[i] = MIN(out[i], 1);
}

static void finalize(QvWorked *worked)
{
    Selection *selection = (Selection *)worked;
    g_array_unref(selection->own.ids);
    g_array_unref(selection->own.visits);
    g_array_unref(selection->above.ids);
    g_array_unref(selection->above.visits);
    qv_shares_unref(selection->shares);
}

static const QvWorkedClass KIND = {cover, hash, prepare, finalize};

QvWorked *qv_shares_select(QvShares *shares, QvNoteSet notes, QvNoteSet above)
{
    Selection *selection = g_new0(Selection, 1);
    QvWorked *worked = &selection->worked;
    worked->kind = &KIND;
    worked->refs = 1;
    worked->detail_s = qv_shares_grid(shares)->column_s;
    worked->detail_octaves = 1.0 / QV_SLAB_ROWS_PER_OCTAVE;
    selection->shares = qv_shares_ref(shares);
    QvBounds unused;
    selection->above = gather(shares, above, &unused);
    selection->own = gather(shares, notes, &worked->bounds);
    return worked;
}

QvMask *qv_shares_mask(QvShares *shares, const int *ids, int count)
{
    g_autoptr(QvWorked) worked = qv_shares_select(shares, (QvNoteSet){ids, count}, (QvNoteSet){0});
    return qv_mask_new_with(
        NULL, &(QvShapeSpec){.kind = QV_SHAPE_WORKED, .strength = 1, .worked = worked});
}

static QvNoteSet set_of(const Members *members)
{
    return (QvNoteSet){(const int *)members->ids->data, (int)members->ids->len};
}

bool qv_shares_selected(const QvWorked *worked, QvNoteSet *notes, QvNoteSet *above)
{
    if (!worked || worked->kind != &KIND)
        return false;
    *notes = set_of(&((const Selection *)worked)->own);
    if (above)
        *above = set_of(&((const Selection *)worked)->above);
    return true;
}

static QvShape *reshare(QvShape *shape, QvShares *shares)
{
    QvShapeSpec spec = shape->spec;
    QvNoteSet notes, above;
    if (spec.group) {
        g_autoptr(QvMask) group = qv_mask_new_reshared(spec.group, shares);
        spec.group = group;
        return group == shape->spec.group ? qv_shape_ref(shape) : qv_shape_new(&spec);
    }
    if (!qv_shares_selected(spec.worked, &notes, &above) ||
        ((const Selection *)spec.worked)->shares == shares)
        return qv_shape_ref(shape);
    g_autoptr(QvWorked) worked = qv_shares_select(shares, notes, above);
    spec.worked = worked;
    return qv_shape_new(&spec);
}

QvMask *qv_mask_new_reshared(QvMask *mask, QvShares *shares)
{
    g_autoptr(GPtrArray) shapes = g_ptr_array_new_with_free_func((GDestroyNotify)qv_shape_unref);
    bool changed = false;
    for (int i = 0; i < mask->count; i++) {
        g_ptr_array_add(shapes, reshare(mask->shapes[i], shares));
        changed = changed || shapes->pdata[i] != mask->shapes[i];
    }
    return changed ? qv_mask_new((QvShape **)shapes->pdata, mask->count) : qv_mask_ref(mask);
}
