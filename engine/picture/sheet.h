/* Analysed sound, before it has colours: a grid of levels, in columns of equal duration. */
#pragma once

#include "transform/settings.h"

/* An amplitude in 16 bits: the top of a positive float. Levels order as amplitudes do, are within
 * 0.04 dB, and convert with a shift. */
typedef uint16_t QvLevel;

static inline QvLevel qv_level_of(float amplitude)
{
    uint32_t bits = 0;
    memcpy(&bits, &amplitude, sizeof bits);
    return (QvLevel)(bits >> 15);
}

static inline float qv_level_amplitude(QvLevel level)
{
    const uint32_t bits = (uint32_t)level << 15;
    float amplitude = 0;
    memcpy(&amplitude, &bits, sizeof amplitude);
    return amplitude;
}

/* Makes a level at least `level`, while other threads may do the same. */
/* NOLINTNEXTLINE(readability-non-const-parameter): the builtin writes to it */
static inline void qv_level_raise(QvLevel *cell, QvLevel level)
{
    QvLevel old = __atomic_load_n(cell, __ATOMIC_RELAXED);
    while (old < level && !__atomic_compare_exchange_n(cell, &old, level, true, __ATOMIC_RELAXED,
                                                       __ATOMIC_RELAXED))
        continue;
}

static inline double qv_level_db(QvLevel level)
{
    return 20 * log10(fmax(qv_level_amplitude(level), 1e-10));
}

/* Where the rows lie, rising, as log2 of Hz. Immutable and counted. */
typedef struct {
    atomic_int refs;
    int count;
    double octave[];
} QvRows;

/* The inner bands of a frequency-side frame; an even grid for the others. */
QvRows *qv_rows_new(const QvSettings *settings, int rate);

/* An even grid that is fine enough for a sharpened picture. */
QvRows *qv_rows_new_fine(const QvSettings *settings, int rate);
void qv_rows_unref(QvRows *rows);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvRows, qv_rows_unref)

/* The first row at or above `octave`, which may be `count`; and the row nearest to it. */
int qv_rows_above(const QvRows *rows, double octave);
int qv_rows_nearest(const QvRows *rows, double octave);

/* Immutable once filled, and counted. */
typedef struct {
    atomic_int refs;
    QvRows *rows;
    double start_s, step_s;
    int64_t columns;
    QvLevel *levels; /* column after column */
} QvSheet;

/* Silent. */
QvSheet *qv_sheet_new(QvRows *rows, double start_s, double step_s, int64_t columns);
QvSheet *qv_sheet_ref(QvSheet *sheet);
void qv_sheet_unref(QvSheet *sheet);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvSheet, qv_sheet_unref)

static inline QvLevel *qv_sheet_column(const QvSheet *sheet, int64_t column)
{
    return sheet->levels + column * sheet->rows->count;
}

static inline int64_t qv_sheet_bytes(const QvSheet *sheet)
{
    return sheet->columns * sheet->rows->count * (int64_t)sizeof(QvLevel);
}

static inline double qv_sheet_end_s(const QvSheet *sheet)
{
    return sheet->start_s + (double)sheet->columns * sheet->step_s;
}

QvLevel qv_sheet_peak(const QvSheet *sheet);

/* The first of `sheets` that has `time_s`, or NULL. */
const QvSheet *qv_sheets_find(const GPtrArray *sheets, double time_s);
