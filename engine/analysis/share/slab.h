/* The shares of the notes in one block, as they are kept. Private to this folder. A slab is filled
 * by one thread; after that it never changes, and any thread may read it. */
#pragma once

#include "base/signal.h"
#include "mask/mask.h"
#include "score/score.h"

#define QV_SLAB_COLUMNS 96
#define QV_SLAB_MARGIN 32 /* columns to each side whose sound and notes bear on a slab */
#define QV_SLAB_FULL 255

/* The rows are the bands of the default transform, carried on downwards. */
#define QV_SLAB_ROWS_PER_OCTAVE 48
#define QV_SLAB_LOWEST_HZ (32.703 / 2)
#define QV_SLAB_ROWS 504

/* Column c of block b is centred on frame (b · QV_SLAB_COLUMNS + c) · hop. */
typedef struct {
    int64_t hop;
    double column_s, block_s;
    int64_t blocks;
} QvSlabGrid;

QvSlabGrid qv_slab_grid(const QvSignal *source);

/* Row r is centred on r, and spans half a row to each side. */
static inline double qv_slab_row_at(double octave)
{
    return (octave - log2(QV_SLAB_LOWEST_HZ)) * QV_SLAB_ROWS_PER_OCTAVE;
}

static inline double qv_slab_row_hz(double row)
{
    return QV_SLAB_LOWEST_HZ * exp2(row / QV_SLAB_ROWS_PER_OCTAVE);
}

/* A note's sound may begin this long before its start, and ring for this long after its end. */
#define QV_SLAB_LEAD_S 0.15
#define QV_SLAB_TAIL_S 0.8

/* Where a note may have a share. */
QvBounds qv_slab_reach(const QvScoreNote *note);

#define QV_TIMBRE_PARTIALS 10

/* What a note sounds like in its first half second. */
typedef struct {
    float shape[QV_TIMBRE_PARTIALS]; /* the roots of its partials' amplitudes; a unit vector */
    float decay_db;                  /* from the first half to the second */
    float left;                      /* its part in the left channel */
} QvTimbre;

/* One note's part of a slab. Each row keeps only the columns from its first gain to its last. */
typedef struct {
    int id;
    QvTimbre timbre;
    uint8_t first_column[QV_SLAB_ROWS];
    uint16_t row_start[QV_SLAB_ROWS + 1]; /* in `gains` */
    uint8_t *gains;
} QvSlice;

typedef struct {
    atomic_int refs;
    int count;
    QvSlice slices[]; /* by id */
} QvSlab;

typedef uint8_t QvSlabRow[QV_SLAB_COLUMNS];

/* With no gains yet; the caller sets the slices' ids. */
QvSlab *qv_slab_new(int count);
QvSlab *qv_slab_ref(QvSlab *slab);
void qv_slab_unref(QvSlab *slab);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvSlab, qv_slab_unref)

int64_t qv_slab_bytes(const QvSlab *slab);

/* A slab as one block of qv_slab_bytes, and back. */
void *qv_slab_pack(const QvSlab *slab);
QvSlab *qv_slab_unpack(const void *bytes);

/* NULL if the note has no part in it. */
const QvSlice *qv_slab_find(const QvSlab *slab, int id);

/* From QV_SLAB_ROWS rows. */
void qv_slice_fill(QvSlice *slice, const QvSlabRow *rows);

/* Adds to each of QV_SLAB_COLUMNS `sums` the slice's mean gain between two octaves. */
void qv_slice_add(const QvSlice *slice, double low_octave, double high_octave, float *sums);
