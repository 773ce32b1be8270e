#include "analysis/repair/plane.h"

#include "analysis/repair/gains.h"
#include "base/hash.h"
#include "base/parallel.h"
#include "io/spill.h"

#include <pthread.h>

#define BUDGET_BYTES (48 << 20)
#define SHORTEST_WINDOW 32

/* A band of a transform hears further than its cell, by this share of the cell at each side. */
#define OVERHANG 0.25

/* In time it hears this many cells to each side of a cell's centre, less with the distance. */
#define REACH 2

/* The work on one recording. Column c of block b is centred on (b · QV_GAINS_COLUMNS + c) hops. */
typedef struct {
    QvSignal *source;
    uint64_t serial;
    int64_t length, count;
    double column_s;
    pthread_mutex_t learning; /* over `learnt` */
    void *learnt;
} Work;

typedef struct {
    QvWorked worked;
    const QvPlaneKind *kind;
    void *numbers;
    Work *work; /* under `binding`; NULL until the shape is bound */
} Plane;

static pthread_mutex_t binding = PTHREAD_MUTEX_INITIALIZER;

static void spill(uint64_t key, const void *gains)
{
    qv_spill_put(key, gains, qv_gains_bytes(gains));
}

static QvCache blocks = {QV_CACHE_FIELDS(BUDGET_BYTES, g_free), .drop = spill};

QvSettings qv_plane_settings(const QvPlaneKind *kind, int rate)
{
    QvSettings settings = qv_settings_default();
    settings.kind = QV_TRANSFORM_STFT;
    settings.window_length = (int)qv_fft_fast_length(
        MAX((int64_t)(kind->window_s * rate), SHORTEST_WINDOW), QV_POWERS_OVERLAP);
    return settings;
}

void qv_plane_prefer(QvSettings *settings, QvSettings better)
{
    QvSettings usual = qv_settings_default();
    usual.fft = better.fft = settings->fft;
    if (qv_settings_hash(settings) == qv_settings_hash(&usual))
        *settings = better;
}

static Work *new_work(const QvPlaneKind *kind, QvSignal *source)
{
    static _Atomic uint64_t serials;
    Work *work = g_atomic_rc_box_new0(Work);
    work->source = qv_signal_ref(source);
    work->serial = ++serials;
    work->length = qv_plane_settings(kind, source->rate).window_length;
    const int64_t hop = work->length / QV_POWERS_OVERLAP;
    work->column_s = (double)hop / source->rate;
    work->count = source->frames / (hop * QV_GAINS_COLUMNS) + 1;
    pthread_mutex_init(&work->learning, NULL);
    return work;
}

static void clear_work(void *data)
{
    Work *work = data;
    pthread_mutex_destroy(&work->learning);
    g_free(work->learnt);
    qv_signal_unref(work->source);
}

static void release_work(Work *work)
{
    if (work)
        g_atomic_rc_box_release_full(work, clear_work);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(Work, release_work)

static Work *acquire_work(const QvWorked *worked)
{
    pthread_mutex_lock(&binding);
    Work *work = ((const Plane *)worked)->work;
    if (work)
        g_atomic_rc_box_acquire(work);
    pthread_mutex_unlock(&binding);
    return work;
}

static QvGains *work_out(const Plane *plane, Work *work, int64_t block)
{
    const QvPlaneKind *kind = plane->kind;
    pthread_mutex_lock(&work->learning);
    if (kind->learn && !work->learnt)
        work->learnt = kind->learn(work->source, work->length, plane->numbers);
    pthread_mutex_unlock(&work->learning);
    const int64_t first = block * QV_GAINS_COLUMNS - kind->margin;
    g_autoptr(QvPowers) powers =
        qv_powers_new(work->source, work->length, first * (work->length / QV_POWERS_OVERLAP),
                      QV_GAINS_KEPT + 2 * kind->margin);
    g_autofree float *gains = g_new(float, (size_t)powers->columns * powers->bins);
    kind->work_out(powers, work->learnt, gains);
    return qv_gains_new(powers, gains, kind->margin);
}

typedef struct {
    const Plane *plane;
    Work *work;
    int64_t block;
    uint64_t key;
} Wanted;

static QvMade make_gains(const void *data)
{
    const Wanted *wanted = data;
    QvGains *gains = qv_spill_get(wanted->key);
    if (!gains)
        gains = work_out(wanted->plane, wanted->work, wanted->block);
    return (QvMade){gains, qv_gains_bytes(gains)};
}

/* Of QvGains; without `wait`, NULL if the block is not there. */
static QvKept *find_gains(const Plane *plane, Work *work, int64_t block, bool wait)
{
    const uint64_t key = qv_hash(work->serial, block);
    return wait ? qv_cache_get(&blocks, key, make_gains, &(Wanted){plane, work, block, key})
                : qv_cache_peek(&blocks, key);
}

/* The blocks [first, end) of a plane. Times outside the recording count as its ends. */
typedef struct {
    const Plane *plane;
    Work *work;
    int64_t first, end;
} Run;

static Run find_blocks(const QvWorked *worked, Work *work, double start_s, double end_s)
{
    const double block_s = QV_GAINS_COLUMNS * work->column_s;
    return (Run){(const Plane *)worked, work,
                 qv_floor_within(start_s / block_s, 0, work->count - 1),
                 qv_floor_within(end_s / block_s, 0, work->count - 1) + 1};
}

static void prepare_block(int64_t index, void *data)
{
    const Run *run = data;
    qv_kept_release(find_gains(run->plane, run->work, run->first + index, true));
}

static bool prepare(const QvWorked *worked, double start_s, double end_s, bool wait)
{
    g_autoptr(Work) work = acquire_work(worked);
    if (!work)
        return true;
    Run run = find_blocks(worked, work, start_s, end_s);
    for (; run.first < run.end; run.first++) {
        g_autoptr(QvKept) gains = find_gains(run.plane, work, run.first, false);
        if (!gains)
            break;
    }
    if (wait && run.first < run.end)
        qv_parallel_for(run.end - run.first, prepare_block, &run);
    return wait || run.first >= run.end;
}

/* Cells no wider than a column lie on straight lines between the columns' centres, and wider ones
 * weigh the columns within their reach. `origin` and `step` place the cells, in columns. */
static void resample(const float *taken, const float *total, int64_t columns, double origin,
                     double step, int64_t count, float *out)
{
    const double reach = REACH * step;
    for (int64_t i = 0; i < count; i++) {
        const double from = origin + (double)i * step;
        if (step <= 1.001) {
            const double x = qv_clamp(from + step / 2, 0, (double)columns - 1);
            const int64_t left = MIN((int64_t)x, columns - 2);
            const float before = taken[left] / total[left];
            const float after = taken[left + 1] / total[left + 1];
            out[i] = MIN(before + (after - before) * (float)(x - (double)left), 1);
            continue;
        }
        const double centre = qv_clamp(from + step / 2, 0, (double)columns - 1);
        const int64_t first = qv_floor_within(centre - reach + 1, 0, columns - 1);
        const int64_t end = qv_floor_within(centre + reach + 1, first + 1, columns);
        float some = 0, all = 0;
        for (int64_t column = first; column < end; column++) {
            const float near = 1 - (float)(fabs((double)column - centre) / reach);
            some += near * near * taken[column];
            all += near * near * total[column];
        }
        out[i] = MIN(some / all, 1);
    }
}

static void cover(const QvWorked *worked, const QvCells *cells, bool wait, float *out)
{
    g_autoptr(Work) work = acquire_work(worked);
    if (!work) {
        memset(out, 0, cells->count * sizeof *out);
        return;
    }
    const double end_s = cells->start_s + (double)cells->count * cells->step_s;
    const double reach_s = cells->step_s > work->column_s ? (REACH - 0.5) * cells->step_s : 0;
    const Run run = find_blocks(worked, work, cells->start_s - reach_s, end_s + reach_s);
    const int64_t columns = (run.end - run.first) * QV_GAINS_COLUMNS + 1;
    const double overhang = OVERHANG * (cells->high_octave - cells->low_octave);
    const double bins_per_hz = (double)work->length / work->source->rate;
    g_autofree float *taken = g_new0(float, 2 * columns);
    float *total = taken + columns;
    /* Last first: threads on neighbouring stretches then each make a block, and do not queue.
     * The order also gives the column that two blocks share to the earlier one. */
    for (int64_t b = run.end - 1; b >= run.first; b--) {
        g_autoptr(QvKept) gains = find_gains(run.plane, work, b, wait);
        const int64_t at = (b - run.first) * QV_GAINS_COLUMNS;
        if (gains)
            qv_gains_weigh(gains->value, exp2(cells->low_octave - overhang) * bins_per_hz,
                           exp2(cells->high_octave + overhang) * bins_per_hz, taken + at,
                           total + at);
        for (int t = 0; !gains && t < QV_GAINS_KEPT; t++)
            total[at + t] = MAX(total[at + t], QV_POWERS_LEAST);
    }
    resample(taken, total, columns,
             cells->start_s / work->column_s - (double)(run.first * QV_GAINS_COLUMNS),
             cells->step_s / work->column_s, cells->count, out);
}

static uint64_t hash(const QvWorked *worked, G_GNUC_UNUSED double start_s,
                     G_GNUC_UNUSED double end_s)
{
    g_autoptr(Work) work = acquire_work(worked);
    return work ? qv_hash(0, work->serial) | 1 : 0;
}

static void finalize(QvWorked *worked)
{
    release_work(((Plane *)worked)->work);
    g_free(((Plane *)worked)->numbers);
}

static const QvWorkedClass CLASS = {cover, hash, prepare, finalize};

QvWorked *qv_plane_new(const QvPlaneKind *kind, const void *numbers, size_t size)
{
    Plane *plane = g_new0(Plane, 1);
    plane->worked.kind = &CLASS;
    plane->worked.refs = 1;
    plane->worked.bounds = (QvBounds){-QV_ENDLESS, QV_ENDLESS, -QV_ENDLESS, QV_ENDLESS};
    /* Its gains are weighed by power over a whole cell, which splitting the cell would undo. */
    plane->worked.detail_s = plane->worked.detail_octaves = INFINITY;
    plane->kind = kind;
    plane->numbers = memcpy(g_malloc(size + 1), size > 0 ? numbers : "", size);
    return &plane->worked;
}

const void *qv_plane_numbers(const QvWorked *worked, const QvPlaneKind *kind)
{
    const Plane *plane = (const Plane *)worked;
    return worked && worked->kind == &CLASS && plane->kind == kind ? plane->numbers : NULL;
}

void qv_planes_bind(const QvMask *mask, QvSignal *source)
{
    for (int i = 0; i < mask->count; i++) {
        const QvShapeSpec *spec = &mask->shapes[i]->spec;
        if (spec->group)
            qv_planes_bind(spec->group, source);
        if (!spec->worked || spec->worked->kind != &CLASS)
            continue;
        Plane *plane = (Plane *)spec->worked;
        pthread_mutex_lock(&binding);
        Work *old = plane->work;
        const bool stale = !old || old->source != source;
        if (stale)
            plane->work = new_work(plane->kind, source);
        pthread_mutex_unlock(&binding);
        if (stale)
            release_work(old);
    }
}

QvMask *qv_plane_mask(QvWorked *worked, QvMask *selection)
{
    const QvShapeSpec whole = {.kind = QV_SHAPE_WORKED, .strength = 1, .worked = worked};
    if (!selection)
        return qv_mask_new_with(NULL, &whole);
    /* selection · gain, as the selection less what the shape leaves. */
    g_autoptr(QvMask) inside = qv_mask_new_with(NULL, &whole);
    g_autoptr(QvMask) left =
        qv_mask_new_with(inside, &(QvShapeSpec){.kind = QV_SHAPE_INVERT, .strength = 1});
    return qv_mask_new_with(
        selection,
        &(QvShapeSpec){.kind = QV_SHAPE_GROUP, .subtract = true, .strength = 1, .group = left});
}
