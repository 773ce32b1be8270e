#include "analysis/share/blocks.h"
#include "analysis/share/model.h"
#include "base/hash.h"
#include "io/spill.h"

#define BUDGET_BYTES (24 << 20)

/* A point belongs to no note if none has this much of it. */
#define LEAST_OWNED_SHARE 0.2

struct QvShares {
    atomic_int refs;
    QvSignal *source;
    QvScore *score;
    QvSlabGrid grid;
    _Atomic uint64_t *keys; /* of each block; 0 until it is asked for */
};

static void spill(uint64_t key, const void *slab)
{
    g_autofree void *packed = qv_slab_pack(slab);
    qv_spill_put(key, packed, qv_slab_bytes(slab));
}

static QvCache slabs = {QV_CACHE_FIELDS(BUDGET_BYTES, qv_slab_unref), .drop = spill};

QvShares *qv_shares_new(QvSignal *source, QvScore *score)
{
    QvShares *shares = g_new0(QvShares, 1);
    shares->refs = 1;
    shares->source = qv_signal_ref(source);
    shares->score = qv_score_ref(score);
    shares->grid = qv_slab_grid(source);
    shares->keys = g_malloc0_n(shares->grid.blocks, sizeof *shares->keys);
    return shares;
}

QvShares *qv_shares_ref(QvShares *shares)
{
    qv_ref_acquire(&shares->refs);
    return shares;
}

void qv_shares_unref(QvShares *shares)
{
    if (!shares || !qv_ref_release(&shares->refs))
        return;
    qv_signal_unref(shares->source);
    qv_score_unref(shares->score);
    g_free((void *)shares->keys);
    g_free(shares);
}

QvScore *qv_shares_score(const QvShares *shares)
{
    return shares->score;
}

const QvScoreNote *qv_shares_note(const QvShares *shares, int id)
{
    return qv_score_note(shares->score, id);
}

QvBounds qv_shares_reach(const QvScoreNote *note)
{
    return qv_slab_reach(note);
}

const QvSlabGrid *qv_shares_grid(const QvShares *shares)
{
    return &shares->grid;
}

void qv_shares_find_blocks(const QvShares *shares, double start_s, double end_s, int64_t *first,
                           int64_t *end)
{
    const QvSlabGrid *grid = &shares->grid;
    *first = qv_floor_within(start_s / grid->block_s, 0, grid->blocks);
    *end = qv_floor_within((end_s + grid->column_s) / grid->block_s + 1, *first, grid->blocks);
}

/* Borrowed, in the order of the score. */
static GPtrArray *notes_of(const QvShares *shares, int64_t block)
{
    const QvSlabGrid *grid = &shares->grid;
    const double margin_s = QV_SLAB_MARGIN * grid->column_s;
    const double start_s = (double)block * grid->block_s, end_s = start_s + grid->block_s;
    GPtrArray *notes = g_ptr_array_new();
    int first = 0, end = 0;
    qv_score_span(shares->score, start_s - margin_s - QV_SLAB_TAIL_S,
                  end_s + margin_s + QV_SLAB_LEAD_S, &first, &end);
    for (QvScoreNote *note = shares->score->notes + first; first < end; first++, note++)
        if (note->start_s - QV_SLAB_LEAD_S < end_s + margin_s &&
            note->end_s + QV_SLAB_TAIL_S > start_s - margin_s)
            g_ptr_array_add(notes, note);
    return notes;
}

static uint64_t hash_note(uint64_t hash, const QvScoreNote *note)
{
    const double values[] = {note->id, note->start_s, note->end_s, note->pitch_hz,
                             note->line ? note->line->start_s : 0};
    for (size_t i = 0; i < G_N_ELEMENTS(values); i++)
        hash = qv_hash_double(hash, values[i]);
    for (int i = 0; note->line && i < note->line->count; i++)
        hash = qv_hash(hash, note->line->cents[i]);
    return hash;
}

uint64_t qv_shares_block_key(const QvShares *shares, int64_t block)
{
    if (shares->keys[block] == 0) {
        g_autoptr(GPtrArray) notes = notes_of(shares, block);
        uint64_t key = qv_hash(shares->source->serial, block);
        for (guint i = 0; i < notes->len; i++)
            key = hash_note(key, notes->pdata[i]);
        shares->keys[block] = key | 1;
    }
    return shares->keys[block];
}

typedef struct {
    const QvShares *shares;
    int64_t block;
} Wanted;

static QvMade make_slab(const void *data)
{
    const Wanted *wanted = data;
    g_autoptr(GPtrArray) notes = notes_of(wanted->shares, wanted->block);
    g_autofree void *spilled = qv_spill_get(qv_shares_block_key(wanted->shares, wanted->block));
    QvSlab *slab = spilled ? qv_slab_unpack(spilled)
                           : qv_slab_work_out(wanted->shares->source, wanted->block, notes);
    return (QvMade){slab, qv_slab_bytes(slab)};
}

QvSlab *qv_shares_slab(const QvShares *shares, int64_t block, bool wait)
{
    const uint64_t key = qv_shares_block_key(shares, block);
    g_autoptr(QvKept) kept = wait ? qv_cache_get(&slabs, key, make_slab, &(Wanted){shares, block})
                                  : qv_cache_peek(&slabs, key);
    return kept ? qv_slab_ref(kept->value) : NULL;
}

bool qv_shares_prepare_blocks(const QvShares *shares, const GArray *blocks, bool wait)
{
    g_autofree Wanted *wanted = g_new(Wanted, blocks->len);
    g_autofree QvOrder *orders = g_new(QvOrder, blocks->len);
    int64_t missing = 0;
    for (guint i = 0; i < blocks->len; i++) {
        wanted[i] = (Wanted){shares, g_array_index(blocks, int64_t, i)};
        g_autoptr(QvSlab) slab = qv_shares_slab(shares, wanted[i].block, false);
        if (!slab && !wait)
            return false;
        if (!slab)
            orders[missing++] = (QvOrder){qv_shares_block_key(shares, wanted[i].block), &wanted[i]};
    }
    qv_cache_fill(&slabs, orders, missing, make_slab);
    return true;
}

void qv_shares_prepare(const QvShares *shares, double start_s, double end_s)
{
    g_autoptr(GArray) blocks = g_array_new(FALSE, FALSE, sizeof(int64_t));
    int64_t block = 0, end = 0;
    for (qv_shares_find_blocks(shares, start_s, end_s, &block, &end); block < end; block++)
        g_array_append_val(blocks, block);
    qv_shares_prepare_blocks(shares, blocks, true);
}

int qv_shares_note_at(const QvShares *shares, QvPoint point, double within_octaves, bool wait)
{
    const QvSlabGrid *grid = &shares->grid;
    const int64_t column =
        qv_floor_within(point.time_s / grid->column_s + 0.5, 0, grid->blocks * QV_SLAB_COLUMNS - 1);
    g_autoptr(QvSlab) slab = qv_shares_slab(shares, column / QV_SLAB_COLUMNS, wait);
    const double octave = qv_octave_of(point.hz);
    double most = LEAST_OWNED_SHARE;
    int id = 0;
    for (int i = 0; slab && i < slab->count; i++) {
        float sums[QV_SLAB_COLUMNS] = {0};
        qv_slice_add(&slab->slices[i], octave - within_octaves, octave + within_octaves, sums);
        if (sums[column % QV_SLAB_COLUMNS] > most) {
            most = sums[column % QV_SLAB_COLUMNS];
            id = slab->slices[i].id;
        }
    }
    return id;
}
