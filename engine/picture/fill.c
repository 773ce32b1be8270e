#include "picture/fill.h"

#include "transform/gabor.h"

/* The columns [first, end) that overlap some frames. Only the two outer ones can be shared. */
typedef struct {
    int64_t first, end;
} Span;

static Span columns_over(const QvFill *fill, double start, double stop)
{
    const int64_t first =
        qv_floor_within((start - fill->start) / fill->width, 0, fill->sheet->columns);
    return (Span){
        first, -qv_floor_within((fill->start - stop) / fill->width, -fill->sheet->columns, -first)};
}

static void put(const QvFill *fill, Span span, int64_t column, int row, float amplitude)
{
    QvLevel *cell = qv_sheet_column(fill->sheet, column) + row;
    const QvLevel level = qv_level_of(amplitude);
    if (column > span.first && column < span.end - 1)
        *cell = level;
    else
        qv_level_raise(cell, level);
}

QV_VECTORISED static void levels_of(const QvComplex *restrict values, float *restrict out,
                                    int64_t count)
{
    for (int64_t i = 0; i < count; i++)
        out[i] = sqrtf((float)qv_power(values[i]));
}

/* Positive floats order as their bit patterns do, and a maximum of integers vectorises. */
QV_VECTORISED static float greatest(const float *amplitudes, int64_t count)
{
    int32_t most = 0;
    for (int64_t i = 0; i < count; i++) {
        int32_t bits = 0;
        memcpy(&bits, &amplitudes[i], sizeof bits);
        most = MAX(most, bits);
    }
    float amplitude = 0;
    memcpy(&amplitude, &most, sizeof amplitude);
    return amplitude;
}

static float between(const QvFill *fill, float a, float b, double share)
{
    return fill->cells ? (share < 0.5 ? a : b) : a + (b - a) * (float)share;
}

QvComplex *qv_fill_new_spectrum(const QvFill *fill, const QvNsgt *nsgt, int level, int64_t first,
                                int64_t guard)
{
    g_autoptr(QvBuffer) samples = qv_buffer_new(1, nsgt->length);
    QvComplex *spectrum = g_new(QvComplex, nsgt->bins);
    qv_multirate_read(fill->signal, level, first, samples);
    qv_block_taper(samples->channel[0], nsgt->length, guard / 2);
    qv_nsgt_spectrum(nsgt, samples->channel[0], spectrum);
    return spectrum;
}

void qv_fill_bands(const QvFill *fill, const QvNsgt *nsgt, int level, int64_t first, int64_t guard)
{
    const double scale = (double)qv_level_step(level), origin = (double)first * scale;
    const double start = (double)(first + guard) * scale,
                 stop = (double)(first + nsgt->length - guard) * scale;
    const Span span = columns_over(fill, start, stop);
    g_autofree QvComplex *spectrum = qv_fill_new_spectrum(fill, nsgt, level, first, guard);
    g_autofree QvComplex *scratch = g_new(QvComplex, 2 * nsgt->longest);
    QvComplex *coefficients = scratch + nsgt->longest;
    g_autofree float *amplitudes = g_new0(float, nsgt->longest + 1);

    for (int k = 1; k < nsgt->bands - 1; k++) {
        const int64_t count = nsgt->lattices[k].count;
        if (count == 0)
            continue;
        qv_nsgt_analyze_band(nsgt, k, spectrum, scratch, coefficients);
        levels_of(coefficients, amplitudes, count);
        const double per_frame = (double)count / ((double)nsgt->length * scale);
        for (int64_t column = span.first; column < span.end; column++) {
            const double left = fill->start + (double)column * fill->width,
                         middle = left + fill->width / 2;
            if (fill->width * per_frame >= 1) {
                const int64_t from = (int64_t)ceil((MAX(left, start) - origin) * per_frame);
                const int64_t to =
                    (int64_t)ceil((MIN(left + fill->width, stop) - origin) * per_frame);
                put(fill, span, column, k - 1, greatest(amplitudes + from, to - from));
            } else if (middle >= start && middle < stop) {
                const double at = (middle - origin) * per_frame;
                const int64_t n = (int64_t)at;
                put(fill, span, column, k - 1,
                    between(fill, amplitudes[n], amplitudes[n + 1], at - (double)n));
            }
        }
    }
}

/* `bins` holds one window's amplitudes; `edges` are the rows' borders in cycles a sample. */
static void gather_rows(const QvFill *fill, const float *bins, const QvColumn *column,
                        const double *edges, float *out)
{
    const double length = (double)column->slot.length, last = (double)column->count - 1;
    for (int row = 0; row < fill->sheet->rows->count; row++) {
        const double low = fmin(edges[row] * length, last),
                     high = fmin(edges[row + 1] * length, last);
        const double middle = (low + high) / 2;
        const int64_t from = (int64_t)ceil(low), n = (int64_t)middle;
        out[row] = high - low >= 1 ? greatest(bins + from, (int64_t)ceil(high) - from)
                                   : between(fill, bins[n], bins[n + 1], middle - (double)n);
    }
}

/* Each window's rows, window after window. */
static float *analyze_windows(const QvFill *fill, const QvGabor *gabor)
{
    const QvRows *rows = fill->sheet->rows;
    g_autofree double *edges = g_new0(double, rows->count + 1);
    for (int i = 0; i <= rows->count; i++)
        edges[i] = exp2(rows->octave[0] + (i - 0.5) * (rows->octave[1] - rows->octave[0])) /
                   fill->signal->rate;
    g_autoptr(QvBuffer) samples = qv_buffer_new(1, gabor->length);
    g_autofree QvComplex *scratch = g_new(QvComplex, 2 * gabor->longest + 4);
    g_autofree float *bins = g_new0(float, gabor->longest / 2 + 2);
    float *table = g_new0(float, gabor->count * rows->count);
    qv_signal_read(fill->signal, gabor->start, samples);
    for (int64_t w = 0; w < gabor->count; w++) {
        QvComplex *coefficients = scratch + gabor->longest + 2;
        qv_gabor_analyze_column(gabor, w, samples->channel[0], scratch, coefficients);
        levels_of(coefficients, bins, gabor->columns[w].count);
        gather_rows(fill, bins, &gabor->columns[w], edges, table + w * rows->count);
    }
    return table;
}

static double center_of(const QvGabor *gabor, int64_t window)
{
    return (double)gabor->columns[window].slot.start +
           (double)gabor->columns[window].slot.length / 2;
}

void qv_fill_windows(const QvFill *fill, const QvTimeline *timeline, int64_t start, int64_t stop)
{
    const Span span = columns_over(fill, (double)start, (double)stop);
    g_autoptr(QvGabor) gabor = qv_gabor_new(timeline, start, stop);
    if (gabor->count == 0)
        return;
    const int rows = fill->sheet->rows->count;
    g_autofree float *table = analyze_windows(fill, gabor);
    int64_t next = 0; /* the first window centred in or after the column */
    for (int64_t column = span.first; column < span.end; column++) {
        const double left = fill->start + (double)column * fill->width,
                     middle = left + fill->width / 2;
        while (next < gabor->count && center_of(gabor, next) < left)
            next++;
        int64_t end = next;
        while (end < gabor->count && center_of(gabor, end) < left + fill->width)
            end++;
        if (end == next && (middle < (double)start || middle >= (double)stop))
            continue;
        const int64_t before = MAX(next - 1, 0), after = MIN(next, gabor->count - 1);
        double from = center_of(gabor, before), to = center_of(gabor, after);
        if (fill->cells) {
            qv_timeline_cell(timeline, gabor->first + before, &from, &to);
            from = to - 0.5;
            to += 0.5;
        }
        const double share = qv_clamp((middle - from) / fmax(to - from, 1), 0, 1);
        for (int row = 0; row < rows; row++) {
            float amplitude = end > next ? 0
                                         : between(fill, table[before * rows + row],
                                                   table[after * rows + row], share);
            for (int64_t w = next; w < end; w++)
                amplitude = MAX(amplitude, table[w * rows + row]);
            put(fill, span, column, row, amplitude);
        }
    }
}

void qv_fill_classical(const QvFill *fill, const QvClassical *classical, int64_t start,
                       int64_t stop)
{
    const Span span = columns_over(fill, (double)start, (double)stop);
    g_autoptr(QvBuffer) samples = qv_buffer_new(1, classical->length);
    g_autofree QvComplex *bins = g_new(QvComplex, classical->bins);
    for (int64_t column = span.first; column < span.end; column++) {
        const int64_t middle = (int64_t)floor(fill->start + ((double)column + 0.5) * fill->width);
        if (middle < start || middle >= stop)
            continue;
        qv_signal_read(fill->signal, middle - classical->length / 2, samples);
        qv_classical_analyze(classical, samples->channel[0], bins);
        for (int k = 0; k < classical->bins; k++)
            put(fill, span, column, k, (float)cabs(bins[k]));
    }
}
