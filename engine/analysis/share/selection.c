#include "analysis/share/selection.h"

#include "analysis/share/blocks.h"
#include "base/hash.h"

/* A note in one of the blocks that it reaches. */
typedef struct {
    int64_t block;
    int id;
    QvBounds reach;
} Visit;

typedef struct {
    QvWorked worked;
    QvShares *shares;
    GArray *visits; /* by block, then id */
} Selection;

static int compare_visits(const void *a, const void *b)
{
    const Visit *x = a, *y = b;
    return x->block != y->block ? (x->block > y->block) - (x->block < y->block)
                                : (x->id > y->id) - (x->id < y->id);
}

/* Goes through the visits that bear on an area. */
typedef struct {
    const GArray *visits;
    guint next;
    int64_t end_block;
    QvBounds area;
} Walk;

static Walk walk_over(const Selection *selection, QvBounds area)
{
    Walk walk = {selection->visits, 0, 0, area};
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

static uint64_t hash(const QvWorked *worked, double start_s, double end_s)
{
    const Selection *selection = (const Selection *)worked;
    uint64_t sum = 0;
    Walk walk = walk_over(selection, between(start_s, end_s));
    for (const Visit *visit = next_visit(&walk); visit; visit = next_visit(&walk))
        sum =
            qv_hash(qv_hash(sum, qv_shares_block_key(selection->shares, visit->block)), visit->id);
    return sum;
}

static GArray *list_blocks(const Selection *selection, QvBounds area)
{
    GArray *blocks = g_array_new(FALSE, FALSE, sizeof(int64_t));
    Walk walk = walk_over(selection, area);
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

/* Adds the notes' gains in one block to its columns. */
static void add_notes(const Selection *selection, const QvSlab *slab, int64_t block,
                      const QvCells *cells, float *columns)
{
    const double block_s = qv_shares_grid(selection->shares)->block_s;
    const double middle_s = ((double)block + 0.5) * block_s;
    Walk walk = walk_over(selection, between(middle_s, middle_s));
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

static void cover(const QvWorked *worked, const QvCells *cells, bool wait, float *out)
{
    const Selection *selection = (const Selection *)worked;
    const QvBounds area = {cells->start_s, cells->start_s + (double)cells->count * cells->step_s,
                           cells->low_octave, cells->high_octave};
    g_autoptr(GArray) blocks = list_blocks(selection, area);
    memset(out, 0, cells->count * sizeof *out);
    if (wait)
        qv_shares_prepare_blocks(selection->shares, blocks, true);
    const QvSlabGrid *grid = qv_shares_grid(selection->shares);
    for (guint i = 0; i < blocks->len; i++) {
        const int64_t block = g_array_index(blocks, int64_t, i);
        g_autoptr(QvSlab) slab = qv_shares_slab(selection->shares, block, wait);
        if (!slab)
            continue;
        float columns[QV_SLAB_COLUMNS + 2] = {0};
        add_notes(selection, slab, block, cells, columns + 1);
        add_columns(columns, (double)block * grid->block_s, grid->column_s, cells, out);
    }
    for (int64_t i = 0; i < cells->count; i++)
        out[i] = MIN(out[i], 1);
}

static void finalize(QvWorked *worked)
{
    Selection *selection = (Selection *)worked;
    g_array_unref(selection->visits);
    qv_shares_unref(selection->shares);
}

static void add_visits(Selection *selection, const QvScoreNote *note)
{
    Visit visit = {0, note->id, qv_slab_reach(note)};
    int64_t end = 0;
    qv_shares_find_blocks(selection->shares, visit.reach.start_s, visit.reach.end_s, &visit.block,
                          &end);
    for (; visit.block < end; visit.block++)
        g_array_append_val(selection->visits, visit);
    selection->worked.bounds = qv_bounds_unite(selection->worked.bounds, visit.reach);
}

static void sort_visits(GArray *array)
{
    g_array_sort(array, compare_visits);
    Visit *visits = (Visit *)array->data;
    guint count = 0;
    for (guint i = 0; i < array->len; i++)
        if (count == 0 || compare_visits(&visits[i], &visits[count - 1]) != 0)
            visits[count++] = visits[i];
    g_array_set_size(array, count);
}

QvMask *qv_shares_mask(QvShares *shares, const int *ids, int count)
{
    static const QvWorkedClass KIND = {cover, hash, prepare, finalize};
    Selection *selection = g_new0(Selection, 1);
    g_autoptr(QvWorked) worked = &selection->worked;
    worked->kind = &KIND;
    worked->refs = 1;
    worked->bounds = QV_BOUNDS_NOWHERE;
    worked->detail_s = qv_shares_grid(shares)->column_s;
    worked->detail_octaves = 1.0 / QV_SLAB_ROWS_PER_OCTAVE;
    selection->shares = qv_shares_ref(shares);
    selection->visits = g_array_new(FALSE, FALSE, sizeof(Visit));
    for (int i = 0; i < count; i++) {
        const QvScoreNote *note = qv_shares_note(shares, ids[i]);
        if (note)
            add_visits(selection, note);
    }
    sort_visits(selection->visits);
    return qv_mask_new_with(
        NULL, &(QvShapeSpec){.kind = QV_SHAPE_WORKED, .strength = 1, .worked = worked});
}
