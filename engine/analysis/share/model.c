#include "analysis/share/model.h"

#define REST_POWER 1e-5

static int compare_patches(const void *a, const void *b)
{
    return ((const QvPatch *)a)->id - ((const QvPatch *)b)->id;
}

static double power_of(const QvScoreNote *note, double time_s, double hz)
{
    const double outside_s = fmax(note->start_s - time_s, time_s - note->end_s);
    if (outside_s > 0.1)
        return 0;
    const double pitch_hz = note->pitch_hz * exp2(qv_line_cents_at(note->line, time_s) / 1200);
    const double partial = fmax(round(hz / pitch_hz), 1);
    const double off = (hz - partial * pitch_hz) / (0.02 * hz + 4);
    return fabs(off) > 3 ? 0 : exp(-off * off - 40 * fmax(outside_s, 0)) / (partial * partial);
}

QvSlab *qv_slab_work_out(QvSignal *source, int64_t block, const GPtrArray *notes)
{
    const QvSlabGrid grid = qv_slab_grid(source);
    QvSlab *slab = qv_slab_new((int)notes->len);
    g_autofree QvSlabRow *rows = g_new0(QvSlabRow, (size_t)QV_SLAB_ROWS * notes->len);
    g_autofree double *powers = g_new(double, notes->len);
    for (int row = 0; row < QV_SLAB_ROWS; row++) {
        const double hz = qv_slab_row_hz(row);
        for (int column = 0; column < QV_SLAB_COLUMNS; column++) {
            const double time_s = (double)block * grid.block_s + column * grid.column_s;
            double sum = REST_POWER;
            for (int i = 0; i < slab->count; i++)
                sum += powers[i] = power_of(notes->pdata[i], time_s, hz);
            for (int i = 0; i < slab->count; i++)
                rows[i * QV_SLAB_ROWS + row][column] = (uint8_t)(QV_SLAB_FULL * powers[i] / sum);
        }
    }
    for (int i = 0; i < slab->count; i++) {
        slab->patches[i].id = ((const QvScoreNote *)notes->pdata[i])->id;
        qv_patch_fill(&slab->patches[i], (const QvSlabRow *)rows + (size_t)i * QV_SLAB_ROWS);
    }
    qsort(slab->patches, slab->count, sizeof(QvPatch), compare_patches);
    return slab;
}
