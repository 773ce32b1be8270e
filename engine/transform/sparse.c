#include "transform/sparse.h"

#include <stdlib.h>

typedef struct {
    double power;
    int32_t index, weight;
} Rank;

static int by_falling_power(const void *a, const void *b)
{
    const Rank *left = a, *right = b;
    if (left->power != right->power)
        return left->power < right->power ? 1 : -1;
    return left->index - right->index;
}

/* An atom's energy goes with its length in time, so that turns amplitudes into inner products. */
static Rank rank_of(const QvComplex *all, int64_t index, double span, bool own_mirror)
{
    return (Rank){qv_power(all[index]) * span, (int32_t)index, own_mirror ? 1 : 2};
}

static void rank_bands(const QvNsgt *nsgt, const QvComplex *all, int64_t base, Rank *ranks)
{
    for (int band = 0; band < nsgt->bands; band++) {
        const int64_t count = nsgt->lattices[band].count;
        const int64_t offset = base + nsgt->lattices[band].offset;
        for (int64_t i = 0; i < count; i++)
            ranks[offset + i] = rank_of(all, offset + i, 1 / (double)count, false);
    }
}

static void rank_columns(const QvGabor *gabor, const QvComplex *all, int64_t base, Rank *ranks)
{
    for (int64_t column = 0; column < gabor->count; column++) {
        const int64_t length = gabor->columns[column].slot.length;
        const int64_t offset = base + gabor->columns[column].offset;
        for (int64_t i = 0; i < gabor->columns[column].count; i++)
            ranks[offset + i] = rank_of(all, offset + i, (double)length, i == 0 || 2 * i == length);
    }
}

typedef struct {
    const QvFrame *frame;
    const QvBuffer *samples, *out;
    int64_t count;
    QvComplex *all, *chosen;
    Rank *ranks;
} Search;

static double error_with(const Search *search, int64_t kept)
{
    memset(search->chosen, 0, search->count * sizeof *search->chosen);
    for (int64_t i = 0; i < kept; i++)
        search->chosen[search->ranks[i].index] = search->all[search->ranks[i].index];
    qv_frame_synthesize(search->frame, search->chosen, search->out);
    return qv_relative_error(search->out, search->samples);
}

bool qv_sparse_approximate(const QvFrame *frame, const QvBuffer *samples, double wanted_error,
                           const QvBuffer *out, QvSparseReport *report, QvProgress *progress,
                           GError **error)
{
    const int64_t count = frame->total * samples->channels;
    if (!qv_memory_check((double)count * 2 * (sizeof(QvComplex) + sizeof(Rank)), error))
        return false;
    g_autofree QvComplex *values = g_new(QvComplex, 2 * count);
    g_autofree Rank *ranks = g_new0(Rank, count);
    const Search search = {frame, samples, out, count, values, values + count, ranks};
    qv_frame_analyze(frame, samples, search.all);
    for (int c = 0; c < samples->channels; c++) {
        if (frame->nsgt)
            rank_bands(frame->nsgt, search.all, c * frame->total, ranks);
        else
            rank_columns(frame->gabor, search.all, c * frame->total, ranks);
    }
    qsort(ranks, count, sizeof *ranks, by_falling_power);

    int64_t too_few = -1, enough = count;
    while (enough - too_few > 1) {
        const int64_t middle = (too_few + enough) / 2;
        const double done = 1 - log2((double)(enough - too_few)) / log2((double)count + 1);
        if (!qv_progress_report(progress, done, error))
            return false;
        *(error_with(&search, middle) <= wanted_error ? &enough : &too_few) = middle;
    }
    *report = (QvSparseReport){.error = error_with(&search, enough)};
    for (int64_t i = 0; i < count; i++) {
        report->total += ranks[i].weight;
        report->kept += i < enough ? ranks[i].weight : 0;
    }
    return true;
}
