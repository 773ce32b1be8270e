#include "picture/sheet.h"

#include "base/order.h"
#include "transform/layout.h"

#define EVEN_ROWS_PER_OCTAVE 72
#define FINE_ROWS_PER_OCTAVE 144
#define FEWEST_FINE_ROWS 1200

static QvRows *new_rows(int count)
{
    QvRows *rows = g_malloc0(sizeof *rows + count * sizeof(double));
    rows->refs = 1;
    rows->count = count;
    return rows;
}

static QvRows *new_even_rows(const QvSettings *settings, int rate, int per_octave)
{
    const double octaves = log2(qv_settings_fmax(settings, rate) / settings->fmin_hz);
    QvRows *rows = new_rows((int)(octaves * per_octave) + 2);
    for (int i = 0; i < rows->count; i++)
        rows->octave[i] = log2(settings->fmin_hz) + octaves * i / (rows->count - 1);
    return rows;
}

QvRows *qv_rows_new_fine(const QvSettings *settings, int rate)
{
    /* A picture of a few octaves has room for more. */
    const double octaves = log2(qv_settings_fmax(settings, rate) / settings->fmin_hz);
    return new_even_rows(settings, rate,
                         (int)qv_clamp(FEWEST_FINE_ROWS / octaves, FINE_ROWS_PER_OCTAVE, 1200));
}

QvRows *qv_rows_new(const QvSettings *settings, int rate)
{
    if (qv_settings_along_time(settings))
        return new_even_rows(settings, rate, EVEN_ROWS_PER_OCTAVE);
    g_autoptr(QvLayout) layout = qv_layout_new(settings, rate);
    QvRows *rows = new_rows(layout->count - 2);
    for (int i = 0; i < rows->count; i++)
        rows->octave[i] = log2(layout->bands[i + 1].center_hz);
    return rows;
}

void qv_rows_unref(QvRows *rows)
{
    if (rows && qv_ref_release(&rows->refs))
        g_free(rows);
}

int qv_rows_above(const QvRows *rows, double octave)
{
    return qv_count_below(rows->octave, rows->count, octave);
}

int qv_rows_nearest(const QvRows *rows, double octave)
{
    const int above = qv_rows_above(rows, octave);
    const bool lower = above == rows->count || (above > 0 && octave - rows->octave[above - 1] <
                                                                 rows->octave[above] - octave);
    return lower ? above - 1 : above;
}

QvSheet *qv_sheet_new(QvRows *rows, double start_s, double step_s, int64_t columns)
{
    QvSheet *sheet = g_new(QvSheet, 1);
    *sheet = (QvSheet){1, rows, start_s, step_s, columns, g_new0(QvLevel, columns * rows->count)};
    qv_ref_acquire(&rows->refs);
    return sheet;
}

QvSheet *qv_sheet_ref(QvSheet *sheet)
{
    qv_ref_acquire(&sheet->refs);
    return sheet;
}

void qv_sheet_unref(QvSheet *sheet)
{
    if (!sheet || !qv_ref_release(&sheet->refs))
        return;
    qv_rows_unref(sheet->rows);
    g_free(sheet->levels);
    g_free(sheet);
}

QvLevel qv_sheet_peak(const QvSheet *sheet)
{
    QvLevel peak = 0;
    for (int64_t i = 0; i < sheet->columns * sheet->rows->count; i++)
        peak = MAX(peak, sheet->levels[i]);
    return peak;
}

const QvSheet *qv_sheets_find(const GPtrArray *sheets, double time_s)
{
    for (guint i = 0; i < sheets->len; i++) {
        const QvSheet *sheet = sheets->pdata[i];
        if (time_s >= sheet->start_s && time_s < qv_sheet_end_s(sheet))
            return sheet;
    }
    return NULL;
}
