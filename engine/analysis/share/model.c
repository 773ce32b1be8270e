#include "analysis/share/model.h"

#include "analysis/share/rows.h"

static int compare_slices(const void *a, const void *b)
{
    const int x = ((const QvSlice *)a)->id, y = ((const QvSlice *)b)->id;
    return (x > y) - (x < y);
}

/* Clears the gains of which any part would lie outside the note's reach. */
static void confine(const QvTone *tone, const QvSpectra *spectra, QvGainRow *rows)
{
    const QvBounds reach = qv_slab_reach(tone->note);
    const double start_s = spectra->start_s + QV_SLAB_MARGIN * spectra->frame_s;
    const int64_t first =
        qv_floor_within((reach.start_s - start_s) / spectra->frame_s + 2, 0, QV_SLAB_COLUMNS);
    const int64_t end =
        qv_floor_within((reach.end_s - start_s) / spectra->frame_s, first, QV_SLAB_COLUMNS);
    const int64_t lowest = qv_floor_within(qv_slab_row_at(reach.low_octave) + 1.5, 0, QV_SLAB_ROWS);
    memset(rows, 0, lowest * sizeof *rows);
    for (int64_t row = lowest; row < QV_SLAB_ROWS; row++) {
        memset(rows[row], 0, first * sizeof(float));
        memset(rows[row] + end, 0, (QV_SLAB_COLUMNS - end) * sizeof(float));
    }
}

/* The running sum is rounded, not each gain, so that the levels never sum to more than full. */
QV_VECTORISED static void round_row(const QvGainRow *gains, int count, QvSlabRow *levels)
{
    float scale[QV_SLAB_COLUMNS] = {0}, sums[QV_SLAB_COLUMNS] = {0};
    int given[QV_SLAB_COLUMNS] = {0};
    for (ptrdiff_t i = 0; i < count; i++)
        for (int column = 0; column < QV_SLAB_COLUMNS; column++)
            scale[column] += gains[i * QV_SLAB_ROWS][column];
    for (int column = 0; column < QV_SLAB_COLUMNS; column++)
        scale[column] = QV_SLAB_FULL / MAX(scale[column], 1);
    for (ptrdiff_t i = 0; i < count; i++) {
        for (int column = 0; column < QV_SLAB_COLUMNS; column++) {
            const float level = gains[i * QV_SLAB_ROWS][column] * scale[column];
            sums[column] += level < 0.5F ? 0 : level;
            const int sum = (int)(sums[column] + 0.5F);
            levels[i * QV_SLAB_ROWS][column] = (uint8_t)(sum - given[column]);
            given[column] = sum;
        }
    }
}

QvSlab *qv_slab_work_out(QvSignal *source, int64_t block, const GPtrArray *notes)
{
    g_autoptr(QvSpectra) spectra = notes->len > 0 ? qv_spectra_new(source, block) : NULL;
    if (!spectra)
        return qv_slab_new(0);
    g_autoptr(QvFit) fit = qv_fit_new(spectra, notes);
    QvSlab *slab = qv_slab_new(fit->count);
    if (fit->count == 0)
        return slab;
    g_autofree QvGainRow *gains = qv_fit_rows(fit);
    g_autofree QvSlabRow *levels = g_new(QvSlabRow, (size_t)fit->count * QV_SLAB_ROWS);
    for (ptrdiff_t i = 0; i < fit->count; i++)
        confine(&fit->tones[i], spectra, gains + i * QV_SLAB_ROWS);
    for (int row = 0; row < QV_SLAB_ROWS; row++)
        round_row((const QvGainRow *)gains + row, fit->count, levels + row);
    for (ptrdiff_t i = 0; i < fit->count; i++) {
        slab->slices[i].id = fit->tones[i].note->id;
        slab->slices[i].timbre = qv_tone_timbre(&fit->tones[i]);
        qv_slice_fill(&slab->slices[i], (const QvSlabRow *)levels + i * QV_SLAB_ROWS);
    }
    qsort(slab->slices, slab->count, sizeof(QvSlice), compare_slices);
    return slab;
}
