/* A time-side frame has its bins evenly spaced, while masks are sampled along rows of log
 * frequency. So the field is first averaged into rows × windows, and each bin then takes the mean
 * of the rows that it spans. */
#include "render/difference.h"
#include "transform/gabor.h"

#define ROWS_PER_OCTAVE 96
#define LOWEST_OCTAVE 3.0

/* Windows of a scale frame meet on multiples of 1/12 of the shortest. */
#define STEPS_IN_SHORTEST 6

typedef struct {
    int64_t first, count; /* windows of the timeline */
    int rows;
    double *sums;  /* channel × window × (rows + 1): running totals up the rows */
    bool *changed; /* channel × window */
} Table;

static double *column_of(const Table *table, int channel, int64_t window)
{
    return table->sums + (channel * table->count + window) * (table->rows + 1);
}

static double mean_between(const double *gains, int64_t count, double from, double to)
{
    double sum = 0;
    for (int64_t i = (int64_t)from; (double)i < to && i < count; i++)
        sum += gains[i] * (MIN((double)i + 1, to) - MAX((double)i, from));
    return sum / (to - from);
}

static void fill_table(Table *table, const QvSignal *source, const QvField *field,
                       const QvTimeline *timeline)
{
    g_autofree double *borders = g_new0(double, table->count + 1);
    double step = (double)(timeline->slots ? timeline->longest : timeline->hop);
    for (int64_t w = 0; w < table->count; w++) {
        qv_timeline_cell(timeline, table->first + w, &borders[w], &borders[w + 1]);
        if (timeline->slots)
            step = fmin(step, (double)timeline->slots[table->first + w].length / STEPS_IN_SHORTEST);
    }
    QvCells cells = {borders[0] / source->rate, step / source->rate,
                     (int64_t)ceil((borders[table->count] - borders[0]) / step), 0, 0};
    g_autoptr(QvField) near =
        qv_field_new_clipped(field, cells.start_s, borders[table->count] / source->rate);
    g_auto(QvFieldSampler) sampler = {0};
    qv_field_sampler_init(&sampler, near, source->channels, cells.count);
    for (int row = 0; row < table->rows; row++) {
        cells.low_octave = LOWEST_OCTAVE + (double)row / ROWS_PER_OCTAVE;
        cells.high_octave = cells.low_octave + 1.0 / ROWS_PER_OCTAVE;
        qv_field_sample(&sampler, &cells);
        for (int c = 0; c < source->channels; c++) {
            for (int64_t w = 0; w < table->count; w++) {
                const double gain = !sampler.row[c]
                                        ? 0
                                        : mean_between(sampler.row[c], cells.count,
                                                       (borders[w] - borders[0]) / step,
                                                       (borders[w + 1] - borders[0]) / step);
                column_of(table, c, w)[row + 1] = column_of(table, c, w)[row] + gain;
                table->changed[c * table->count + w] |= gain != 0;
            }
        }
    }
}

static double total_below(const double *sums, double row)
{
    const int64_t whole = (int64_t)row;
    return sums[whole] + (row - (double)whole) * (sums[whole + 1] - sums[whole]);
}

/* The rows that a bin spans. */
typedef struct {
    double low, high, per_row;
} Span;

static void place_bins(const Table *table, double bin_hz, Span *spans, int64_t count)
{
    const double top = table->rows - 1e-6;
    double low = 0;
    for (int64_t m = 0; m < count; m++) {
        const double edge = (log2(((double)m + 0.5) * bin_hz) - LOWEST_OCTAVE) * ROWS_PER_OCTAVE;
        const double high = qv_clamp(edge, 1e-3, top);
        low = fmin(low, high - 1e-3);
        spans[m] = (Span){low, high, 1 / (high - low)};
        low = high;
    }
}

static void scale_bins(const double *sums, const Span *spans, QvComplex *bins, int64_t count)
{
    for (int64_t m = 0; m < count; m++)
        bins[m] *=
            (total_below(sums, spans[m].high) - total_below(sums, spans[m].low)) * spans[m].per_row;
}

static QvBuffer *apply_table(const Table *table, QvSignal *source, const QvTimeline *timeline,
                             int64_t start, int64_t frames)
{
    /* A tight frame weights all that its windows read, so it must be exact further out. */
    const int64_t margin = timeline->tight ? timeline->longest : 0;
    g_autoptr(QvGabor) gabor = qv_gabor_new(timeline, start - margin, start + frames + margin);
    g_autoptr(QvBuffer) samples = qv_buffer_new(source->channels, gabor->length);
    g_autoptr(QvBuffer) difference = qv_buffer_new_silent(source->channels, gabor->length);
    g_autofree QvComplex *scratch = g_new(QvComplex, 2 * gabor->longest + 4);
    QvComplex *bins = scratch + gabor->longest + 2;
    g_autofree Span *spans = g_new0(Span, gabor->longest / 2 + 1);
    int64_t placed_length = 0;
    qv_signal_read(source, gabor->start, samples);
    for (int c = 0; c < source->channels; c++) {
        qv_gabor_prepare(gabor, samples->channel[c]);
        for (int64_t w = 0; w < table->count; w++) {
            const int64_t column = table->first + w - gabor->first;
            const QvColumn *about = &gabor->columns[column];
            if (!table->changed[c * table->count + w])
                continue;
            qv_gabor_analyze_column(gabor, column, samples->channel[c], scratch, bins);
            if (about->slot.length != placed_length)
                place_bins(table, source->rate / (double)about->slot.length, spans, about->count);
            placed_length = about->slot.length;
            scale_bins(column_of(table, c, w), spans, bins, about->count);
            qv_gabor_synthesize_column(gabor, column, bins, scratch, difference->channel[c]);
        }
        qv_gabor_finish(gabor, difference->channel[c]);
    }
    QvBuffer *out = qv_buffer_new(source->channels, frames);
    qv_buffer_copy_at(out, start, difference, gabor->start);
    return out;
}

QvBuffer *qv_difference_of_windows(QvSignal *source, const QvField *field,
                                   const QvTimeline *timeline, int64_t start, int64_t frames)
{
    Table table = {.rows = (int)ceil((log2(source->rate / 2.0) - LOWEST_OCTAVE) * ROWS_PER_OCTAVE)};
    int64_t end = 0;
    qv_timeline_find(timeline, start, start + frames, &table.first, &end);
    table.count = end - table.first;
    if (table.count <= 0)
        return NULL;
    const int64_t columns = source->channels * table.count;
    g_autofree double *sums = g_new0(double, columns *(table.rows + 1));
    g_autofree bool *changed = g_new0(bool, columns);
    table.sums = sums;
    table.changed = changed;
    fill_table(&table, source, field, timeline);
    return memchr(changed, true, columns) ? apply_table(&table, source, timeline, start, frames)
                                          : NULL;
}
