#include "transform/gabor.h"

/* The shape has its sum after its last sample. */
static double *sample_window(QvWindowShape shape, int64_t length)
{
    double *values = g_new0(double, length + 1);
    const int64_t center = length / 2;
    for (int64_t n = 0; n < length; n++) {
        values[n] = qv_window_at(shape, 2 * (double)(n - center) / (double)length);
        values[length] += values[n];
    }
    return values;
}

static void add_column(QvGabor *gabor, const QvTimeline *timeline, int64_t index, GHashTable *known)
{
    const QvSlot slot = qv_timeline_slot(timeline, gabor->first + index);
    double *values = g_hash_table_lookup(known, GINT_TO_POINTER((int)slot.length));
    if (!values) {
        values = sample_window(timeline->window, slot.length);
        g_hash_table_insert(known, GINT_TO_POINTER((int)slot.length), values);
        g_ptr_array_add(gabor->shapes, values);
    }
    gabor->windows[index] = (QvPatch){slot.start, slot.length, values};
    gabor->columns[index] =
        (QvColumn){slot, gabor->total, slot.length / 2 + 1, qv_fft_real(timeline->fft, slot.length),
                   2 / values[slot.length]};
    gabor->total += gabor->columns[index].count;
    gabor->longest = MAX(gabor->longest, slot.length);
}

QvGabor *qv_gabor_new(const QvTimeline *timeline, int64_t start, int64_t stop)
{
    QvGabor *gabor = g_new0(QvGabor, 1);
    int64_t end = 0;
    qv_timeline_find(timeline, start, stop, &gabor->first, &end);
    gabor->count = MAX(end - gabor->first, 0);
    gabor->columns = g_new(QvColumn, gabor->count);
    gabor->windows = g_new(QvPatch, gabor->count);
    gabor->shapes = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GHashTable) known = g_hash_table_new(NULL, NULL);
    gabor->start = start;
    int64_t covered = stop;
    for (int64_t i = 0; i < gabor->count; i++) {
        add_column(gabor, timeline, i, known);
        gabor->start = MIN(gabor->start, gabor->windows[i].first);
        covered = MAX(covered, gabor->windows[i].first + gabor->windows[i].length);
    }
    gabor->length = covered - gabor->start;
    gabor->painless =
        qv_painless_new(gabor->windows, gabor->count, start, stop - start, timeline->tight);
    return gabor;
}

void qv_gabor_free(QvGabor *gabor)
{
    if (!gabor)
        return;
    qv_painless_free(gabor->painless);
    g_ptr_array_unref(gabor->shapes);
    g_free(gabor->windows);
    g_free(gabor->columns);
    g_free(gabor);
}

void qv_gabor_prepare(const QvGabor *gabor, double *samples)
{
    qv_painless_before_analysis(gabor->painless, samples + (gabor->painless->first - gabor->start),
                                1);
}

void qv_gabor_finish(const QvGabor *gabor, double *samples)
{
    qv_painless_after_synthesis(gabor->painless, samples + (gabor->painless->first - gabor->start),
                                1);
}

void qv_gabor_analyze_column(const QvGabor *gabor, int64_t column, const double *samples,
                             QvComplex *scratch, QvComplex *coefficients)
{
    const QvPatch *window = &gabor->windows[column];
    const double *from = samples + (window->first - gabor->start);
    const double scale = gabor->columns[column].scale;
    double *windowed = (double *)scratch;
    for (int64_t n = 0; n < window->length; n++)
        windowed[n] = from[n] * window->values[n] * scale;
    qv_fft_real_forward(gabor->columns[column].fft, windowed, coefficients);
}

void qv_gabor_synthesize_column(const QvGabor *gabor, int64_t column, const QvComplex *coefficients,
                                QvComplex *scratch, double *samples)
{
    const QvPatch *window = &gabor->windows[column];
    const QvColumn *about = &gabor->columns[column];
    const double scale = 1 / (about->scale * (double)window->length);
    double *windowed = (double *)(scratch + about->count);
    double *to = samples + (window->first - gabor->start);
    memcpy(scratch, coefficients, about->count * sizeof *scratch);
    qv_fft_real_inverse(about->fft, scratch, windowed);
    for (int64_t n = 0; n < window->length; n++)
        to[n] += windowed[n] * window->values[n] * scale;
}
