#include "analysis/share/blocks.h"
#include "analysis/share/model.h"
#include "analysis/share/store.h"
#include "base/hash.h"
#include "base/parallel.h"

#define BUDGET_BYTES (96 << 20)

/* A point belongs to no note if none has this much of it. */
#define LEAST_OWNED_SHARE 0.2

struct QvShares {
    atomic_int refs;
    QvSignal *source;
    QvScore *score;
    GHashTable *by_id;
    QvSlabStore *store; /* the source's */
    QvSlabGrid grid;
    _Atomic uint64_t *keys; /* of each block; 0 until it is asked for */
};

/* The store hangs on the source, so that it outlasts any one score. */
static QvSlabStore *store_of(QvSignal *source)
{
    void *none = NULL;
    QvSlabStore *store = source->findings ? NULL : qv_slab_store_new(BUDGET_BYTES);
    if (store && atomic_compare_exchange_strong(&source->findings, &none, store))
        source->free_findings = qv_slab_store_free;
    else if (store)
        qv_slab_store_free(store);
    return source->findings;
}

QvShares *qv_shares_new(QvSignal *source, QvScore *score)
{
    QvShares *shares = g_new0(QvShares, 1);
    shares->refs = 1;
    shares->source = qv_signal_ref(source);
    shares->score = qv_score_ref(score);
    shares->by_id = g_hash_table_new(g_int_hash, g_int_equal);
    for (int i = 0; i < score->count; i++)
        g_hash_table_insert(shares->by_id, &score->notes[i].id, &score->notes[i]);
    shares->store = store_of(source);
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
    g_hash_table_unref(shares->by_id);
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
    return g_hash_table_lookup(shares->by_id, &id);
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
        uint64_t key = qv_hash(qv_slab_store_serial(shares->store), block);
        for (guint i = 0; i < notes->len; i++)
            key = hash_note(key, notes->pdata[i]);
        shares->keys[block] = key | 1;
    }
    return shares->keys[block];
}

QvSlab *qv_shares_slab(const QvShares *shares, int64_t block, bool wait)
{
    const uint64_t key = qv_shares_block_key(shares, block);
    if (!wait)
        return qv_slab_store_peek(shares->store, key);
    QvSlab *slab = qv_slab_store_claim(shares->store, key);
    if (!slab) {
        g_autoptr(GPtrArray) notes = notes_of(shares, block);
        slab = qv_slab_work_out(shares->source, block, notes);
        qv_slab_store_add(shares->store, key, slab);
    }
    return slab;
}

typedef struct {
    const QvShares *shares;
    GArray *blocks;
} Missing;

static void prepare_block(int64_t index, void *data)
{
    const Missing *missing = data;
    qv_slab_unref(
        qv_shares_slab(missing->shares, g_array_index(missing->blocks, int64_t, index), true));
}

bool qv_shares_prepare_blocks(const QvShares *shares, const GArray *blocks, bool wait)
{
    g_autoptr(GArray) missing = g_array_new(FALSE, FALSE, sizeof(int64_t));
    for (guint i = 0; i < blocks->len; i++) {
        const int64_t block = g_array_index(blocks, int64_t, i);
        g_autoptr(QvSlab) slab = qv_shares_slab(shares, block, false);
        if (!slab && !wait)
            return false;
        if (!slab)
            g_array_append_val(missing, block);
    }
    qv_parallel_for(missing->len, prepare_block, &(Missing){shares, missing});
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
