#include "analysis/share/slab.h"

#include "fft/fft.h"

#define COLUMN_S 0.02

/* The bands of a note's fundamental spread its ends over about this many of its periods. */
#define SPREAD_PERIODS 60
#define LONGEST_SPREAD_S 0.6

#define OCTAVES_BELOW 0.75

QvSlabGrid qv_slab_grid(const QvSignal *source)
{
    const int64_t hop = qv_fft_fast_length(lround(source->rate * COLUMN_S), 2);
    const double column_s = (double)hop / source->rate;
    return (QvSlabGrid){hop, column_s, QV_SLAB_COLUMNS * column_s,
                        qv_ceil_div(source->frames + QV_SLAB_MARGIN * hop, QV_SLAB_COLUMNS * hop)};
}

QvBounds qv_slab_reach(const QvScoreNote *note)
{
    const double spread_s = fmin(SPREAD_PERIODS / note->pitch_hz, LONGEST_SPREAD_S);
    int lowest_cents = 0;
    for (int i = 0; note->line && i < note->line->count; i++)
        lowest_cents = MIN(lowest_cents, note->line->cents[i]);
    return (QvBounds){note->start_s - QV_SLAB_LEAD_S - spread_s,
                      note->end_s + QV_SLAB_TAIL_S + spread_s,
                      qv_octave_of(note->pitch_hz) + lowest_cents / 1200.0 - OCTAVES_BELOW,
                      log2(qv_slab_row_hz(QV_SLAB_ROWS - 0.5))};
}

QvSlab *qv_slab_new(int count)
{
    QvSlab *slab = g_malloc0(sizeof *slab + count * sizeof(QvSlice));
    slab->refs = 1;
    slab->count = count;
    return slab;
}

QvSlab *qv_slab_ref(QvSlab *slab)
{
    qv_ref_acquire(&slab->refs);
    return slab;
}

void qv_slab_unref(QvSlab *slab)
{
    if (!slab || !qv_ref_release(&slab->refs))
        return;
    for (int i = 0; i < slab->count; i++)
        g_free(slab->slices[i].gains);
    g_free(slab);
}

int64_t qv_slab_bytes(const QvSlab *slab)
{
    int64_t bytes = sizeof *slab;
    for (int i = 0; i < slab->count; i++)
        bytes += (int64_t)sizeof(QvSlice) + slab->slices[i].row_start[QV_SLAB_ROWS];
    return bytes;
}

void *qv_slab_pack(const QvSlab *slab)
{
    QvSlab *packed = g_malloc0(qv_slab_bytes(slab));
    uint8_t *gains = (uint8_t *)(packed->slices + slab->count);
    packed->count = slab->count;
    for (int i = 0; i < slab->count; i++) {
        packed->slices[i] = slab->slices[i];
        gains = mempcpy(gains, slab->slices[i].gains, slab->slices[i].row_start[QV_SLAB_ROWS]);
    }
    return packed;
}

QvSlab *qv_slab_unpack(const void *bytes)
{
    const QvSlab *packed = bytes;
    const uint8_t *gains = (const uint8_t *)(packed->slices + packed->count);
    QvSlab *slab = qv_slab_new(packed->count);
    for (int i = 0; i < slab->count; i++) {
        const size_t size = packed->slices[i].row_start[QV_SLAB_ROWS];
        slab->slices[i] = packed->slices[i];
        slab->slices[i].gains = memcpy(g_malloc(size + 1), gains, size);
        gains += size;
    }
    return slab;
}

static int compare_id(const void *id, const void *slice)
{
    const int a = *(const int *)id, b = ((const QvSlice *)slice)->id;
    return (a > b) - (a < b);
}

const QvSlice *qv_slab_find(const QvSlab *slab, int id)
{
    return bsearch(&id, slab->slices, slab->count, sizeof(QvSlice), compare_id);
}

void qv_slice_fill(QvSlice *slice, const QvSlabRow *rows)
{
    G_STATIC_ASSERT(QV_SLAB_ROWS * QV_SLAB_COLUMNS <= UINT16_MAX);
    static const QvSlabRow EMPTY = {0};
    for (int row = 0; row < QV_SLAB_ROWS; row++) {
        int first = 0, end = memcmp(rows[row], EMPTY, sizeof EMPTY) != 0 ? QV_SLAB_COLUMNS : 0;
        while (first < end && rows[row][first] == 0)
            first++;
        while (first < end && rows[row][end - 1] == 0)
            end--;
        slice->first_column[row] = (uint8_t)first;
        slice->row_start[row + 1] = (uint16_t)(slice->row_start[row] + end - first);
    }
    slice->gains = g_malloc(slice->row_start[QV_SLAB_ROWS] + 1);
    for (int row = 0; row < QV_SLAB_ROWS; row++)
        memcpy(slice->gains + slice->row_start[row], rows[row] + slice->first_column[row],
               slice->row_start[row + 1] - slice->row_start[row]);
}

QV_VECTORISED static void add_gains(const uint8_t *restrict gains, float weight,
                                    float *restrict sums, int count)
{
    for (int i = 0; i < count; i++)
        sums[i] += weight * (float)gains[i];
}

void qv_slice_add(const QvSlice *slice, double low_octave, double high_octave, float *sums)
{
    const double sliver = 1e-6; /* of a row; rounding leaves no more */
    const double low = qv_slab_row_at(low_octave) + 0.5;
    const double high = fmax(qv_slab_row_at(high_octave) + 0.5, low + 4 * sliver);
    const int64_t end = qv_floor_within(high + 1 - sliver, 0, QV_SLAB_ROWS);
    for (int64_t row = qv_floor_within(low + sliver, 0, QV_SLAB_ROWS); row < end; row++) {
        const double part = (fmin(high, (double)row + 1) - fmax(low, (double)row)) / (high - low);
        add_gains(slice->gains + slice->row_start[row], (float)(part / QV_SLAB_FULL),
                  sums + slice->first_column[row],
                  slice->row_start[row + 1] - slice->row_start[row]);
    }
}
