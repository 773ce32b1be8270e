/* A shape that is worked out from the recording when it is needed, and not stored: the share of
 * some notes, say. Immutable to its users, and counted; any thread may use one. */
#pragma once

#include "base/core.h"

typedef struct {
    double start_s, end_s, low_octave, high_octave;
} QvBounds;

/* `count` cells side by side; cell i spans start_s + i · step_s to one step later. */
typedef struct {
    double start_s, step_s;
    int64_t count;
    double low_octave, high_octave;
} QvCells;

typedef struct QvWorked QvWorked;

typedef struct {
    /* The mean gain in each cell. Without `wait`, what is not worked out yet counts as 0. */
    void (*cover)(const QvWorked *worked, const QvCells *cells, bool wait, float *out);
    /* Changes with whatever the gains between the two times are made from; 0 if they are all 0. */
    uint64_t (*hash)(const QvWorked *worked, double start_s, double end_s);
    /* Whether all between the two times is worked out. With `wait`, it is made so. */
    bool (*prepare)(const QvWorked *worked, double start_s, double end_s, bool wait);
    /* Frees what the shape holds, but not the struct. */
    void (*finalize)(QvWorked *worked);
} QvWorkedClass;

/* The first member of every kind of worked-out shape. */
struct QvWorked {
    const QvWorkedClass *kind;
    atomic_int refs;
    QvBounds bounds;                 /* outside them the gain is 0; may be empty */
    double detail_s, detail_octaves; /* a sampling step that resolves it */
};

static inline QvWorked *qv_worked_ref(QvWorked *worked)
{
    qv_ref_acquire(&worked->refs);
    return worked;
}

static inline void qv_worked_unref(QvWorked *worked)
{
    if (!worked || !qv_ref_release(&worked->refs))
        return;
    worked->kind->finalize(worked);
    g_free(worked);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvWorked, qv_worked_unref)
