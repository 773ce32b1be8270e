#include "picture/sharpen.h"

/* What moves further than this is the far skirt of a sound, or lies where two sounds cancel. In
 * units of 1 / bandwidth; an atom's main lobe reaches 2. */
#define MOST_SPREADS 1.9F

/* A band is heard through a Gaussian with this deviation, in bandwidths, out to so many deviations.
 * That is twice as broad as the band's own window, whose atom is so long that a voice bends within
 * it and falls apart into strands. */
#define DEVIATION 0.4
#define TAIL 4.25

/* One more than the square of the deviations by which a coefficient may leave its cell. */
#define FURTHEST 4.0F

/* What is not on a line is drawn down to this share of its amplitude, and is halfway there when
 * reassigning it keeps this much of its area. */
#define FAINTEST 0.25F
#define BLURRED_AREA 0.06F

/* Neighbours in time are joined if they land within these steps and bandwidths of each other. */
#define JOINED_STEPS 2.5F
#define JOINED_BANDWIDTHS 0.25F

/* An amplitude under this share of the next is silence before it. */
#define SUDDEN 0.01F

/* A coefficient where it lands. Its time is in columns from the first that may be drawn in. */
typedef struct {
    float column, row, amplitude;
} Spot;

/* The part of a sheet that one stretch draws in. */
typedef struct {
    QvLevel *levels;
    int rows;
    double origin;     /* in frames: where its first column starts */
    float first, last; /* in columns */
    double rows_per_octave, lowest_octave;
} Pad;

/* The lattice around some spots, in columns and rows. */
typedef struct {
    float step, height, bandwidth;
} Pitch;

static Pad pad_over(const QvFill *fill, double start, double stop)
{
    const QvRows *rows = fill->sheet->rows;
    const double columns = (double)fill->sheet->columns;
    const double from = qv_clamp((start - fill->start) / fill->width, 0, columns);
    const double to = qv_clamp((stop - fill->start) / fill->width, 0, columns);
    const double left = fmin(floor(from), columns - 1);
    return (Pad){qv_sheet_column(fill->sheet, (int64_t)left),
                 rows->count,
                 fill->start + left * fill->width,
                 (float)(from - left),
                 nextafterf((float)(to - left), -1),
                 1 / (rows->octave[1] - rows->octave[0]),
                 rows->octave[0]};
}

static float row_of(const Pad *pad, double hz)
{
    return (float)((log2(fmax(hz, 1e-3)) - pad->lowest_octave) * pad->rows_per_octave);
}

static inline void mark(const Pad *pad, int column, float low, float high, float amplitude)
{
    if (high < -0.5F || low >= (float)pad->rows)
        return;
    const QvLevel level = qv_level_of(amplitude);
    const int last = MIN((int)(high + 0.5F), pad->rows - 1);
    for (int row = MAX((int)(low + 0.5F), 0); row <= last; row++)
        qv_level_raise(pad->levels + (ptrdiff_t)column * pad->rows + row, level);
}

/* Draws `to`, and the line to it from the coefficient before. Those of a partial keep their
 * distance in time and make a thin line. Those of an attack land at one time, and are drawn as tall
 * as their band so that the bands join into an edge. */
static inline void draw(const Pad *pad, Spot from, Spot to, Pitch pitch)
{
    const float along = to.column - from.column, up = to.row - from.row;
    if (to.amplitude <= 0)
        return;
    const bool joined = from.amplitude > 0 && fabsf(along) <= JOINED_STEPS * pitch.step &&
                        fabsf(up) <= JOINED_BANDWIDTHS * pitch.bandwidth + 1;
    const float half = joined ? pitch.height / 2 * MAX(1 - 2 * fabsf(along) / pitch.step, 0) : 0;
    if (to.column >= pad->first && to.column <= pad->last)
        mark(pad, (int)to.column, to.row - half, to.row + half, to.amplitude);
    if (joined && along <= 1 && fabsf(up) > 1 && to.column >= pad->first && to.column <= pad->last)
        mark(pad, (int)to.column, MIN(from.row, to.row), MAX(from.row, to.row),
             MIN(from.amplitude, to.amplitude));
    if (!joined || along <= 1 || to.column < pad->first || from.column > pad->last)
        return;
    const int last = (int)MIN(to.column - 1, pad->last);
    for (int column = (int)MAX(from.column + 1, pad->first); column <= last; column++) {
        const float share = CLAMP(((float)column + 0.5F - from.column) / along, 0, 1);
        const float row = from.row + share * up, reach = half + fabsf(up / along) / 2;
        mark(pad, column, row - reach, row + reach,
             from.amplitude + share * (to.amplitude - from.amplitude));
    }
}

/* A band's coefficients three times over: under the Gaussian times 1, x and x², where x is the
 * distance from bin `middle` in deviations. `scratch` has room for three counts too. */
static void analyse_band(const QvNsgt *nsgt, int band, double middle, double deviation,
                         const QvComplex *spectrum, QvComplex *scratch, QvComplex *out)
{
    const int64_t count = nsgt->lattices[band].count;
    const int64_t first = qv_floor_within(middle - TAIL * deviation + 1, 0, nsgt->bins);
    const int64_t end = qv_floor_within(middle + TAIL * deviation + 1, first, nsgt->bins);
    const double step = 1 / deviation, bend = exp(-step * step);
    double x = ((double)first - middle) * step;
    double weight = exp(-x * x / 2) * 2 / (double)nsgt->length, ratio = exp(-step * (x + step / 2));
    memset(scratch, 0, 3 * count * sizeof *scratch);
    for (int64_t i = first, slot = 0; i < end; i++, slot = slot + 1 < count ? slot + 1 : 0) {
        const QvComplex bin = spectrum[i] * weight;
        scratch[slot] += bin;
        scratch[count + slot] += bin * x;
        scratch[2 * count + slot] += bin * (x * x);
        x += step;
        weight *= ratio;
        ratio *= bend;
    }
    for (int64_t i = 0; i < 3; i++)
        qv_fft_inverse(nsgt->lattices[band].fft, scratch + i * count, out + i * count);
}

/* How a band's three sets of coefficients become spots. */
typedef struct {
    float first_column, step, block_columns;
    float middle_row, middle_bin, rows_per_neper;
    float deviation, apart; /* in bins; the second is the distance to the next band */
} Placing;

/* The complex mean of x is the way to the sound, in the atom's deviations: its real part in
 * frequency, and its imaginary part back in time. With the variance v, the move scales areas by
 * ¼ − |v − ½|², which is 0 for a tone, a click or an even glide. A coefficient fades as it leaves
 * its own cell, since a nearer one tells of the same sound better. The logarithm is a short series.
 */
QV_VECTORISED static void place(const QvComplex *restrict values, int count, Placing band,
                                Spot *restrict spots)
{
    const QvComplex *firsts = values + count, *seconds = firsts + count;
    const float per_block = (float)(2 * G_PI) * band.deviation;
    const float cell_along = per_block / (float)count / 2,
                cell_up = band.apart / band.deviation / 2;
    for (int n = 0; n < count; n++) {
        const double power = qv_power(values[n]), inverse = 1 / (power + 1e-300);
        const double re = creal(values[n]) * inverse, im = cimag(values[n]) * inverse;
        const float up = (float)(creal(firsts[n]) * re + cimag(firsts[n]) * im);
        const float back = (float)(cimag(firsts[n]) * re - creal(firsts[n]) * im);
        const float v_re =
            (float)(creal(seconds[n]) * re + cimag(seconds[n]) * im) - up * up + back * back;
        const float v_im = (float)(cimag(seconds[n]) * re - creal(seconds[n]) * im) - 2 * up * back;
        const float blur = (v_re * (1 - v_re) - v_im * v_im) / BLURRED_AREA;
        const float x = MAX(fabsf(back) - cell_along, 0), y = MAX(fabsf(up) - cell_up, 0);
        const float far = 1 + x * x + y * y;
        const float share = (FAINTEST + (1 - FAINTEST) / (1 + blur * blur)) / (far * far);
        const float z = up / (2 * band.middle_bin / band.deviation + up);
        spots[n].column =
            band.first_column + (float)n * band.step - back / per_block * band.block_columns;
        spots[n].row = band.middle_row + band.rows_per_neper * 2 * z * (1 + z * z / 3);
        spots[n].amplitude = far < FURTHEST && fabsf(z) < 0.5F ? sqrtf((float)power) * share : 0;
    }
}

void qv_sharpen_bands(const QvFill *fill, const QvNsgt *nsgt, int level, int64_t first,
                      int64_t guard)
{
    const double scale = (double)qv_level_step(level), frames = (double)nsgt->length * scale;
    const Pad pad = pad_over(fill, (double)(first + guard) * scale,
                             (double)(first + nsgt->length - guard) * scale);
    g_autofree QvComplex *spectrum = qv_fill_new_spectrum(fill, nsgt, level, first, guard);
    g_autofree QvComplex *values = g_new(QvComplex, 6 * nsgt->longest);
    g_autofree Spot *spots = g_new0(Spot, nsgt->longest);
    const double first_column = ((double)first * scale - pad.origin) / fill->width;
    const double rows_per_neper = pad.rows_per_octave / G_LN2;
    for (int k = 1; k < nsgt->bands - 1; k++) {
        const int count = (int)nsgt->lattices[k].count;
        const double bins = (double)nsgt->windows[k].length;
        const double middle = (double)nsgt->windows[k].first + (bins - 1) / 2;
        if (count == 0 || middle <= 0)
            continue;
        const double step = frames / fill->width / count;
        const double next = (double)nsgt->windows[k + 1].first - (double)nsgt->windows[k].first;
        analyse_band(nsgt, k, middle, DEVIATION * bins, spectrum, values + 3 * nsgt->longest,
                     values);
        place(values, count,
              (Placing){(float)first_column, (float)step, (float)(frames / fill->width),
                        row_of(&pad, middle * fill->signal->rate / frames), (float)middle,
                        (float)rows_per_neper, (float)(DEVIATION * bins), (float)(next + 1)},
              spots);
        /* With no extra bandwidth, bands lie half a bandwidth apart. */
        const float bandwidth = (float)(rows_per_neper * bins / middle);
        const float height = MIN((float)(rows_per_neper * (next + 1) / middle), bandwidth / 2);
        const double reach = MOST_SPREADS / bins * count + JOINED_STEPS + 1;
        const int end =
            (int)qv_floor_within((pad.last - first_column) / step + reach + 1, 1, count);
        for (int n = (int)qv_floor_within((pad.first - first_column) / step - reach, 1, count);
             n < end; n++)
            draw(&pad, spots[n - 1], spots[n], (Pitch){(float)step, height, bandwidth});
    }
}

typedef struct {
    QvSlot slot;
    Spot *spots;
} Column;

/* The window, its slope, and the window times the distance from its middle, all for a sine of
 * amplitude 1 to read 1. */
static double *new_windows(QvWindowShape shape, int64_t length)
{
    double *windows = g_new0(double, 3 * length), sum = 0;
    for (int64_t i = 0; i < length; i++) {
        windows[i] = qv_window_at(shape, 2 * (double)i / (double)length - 1);
        sum += windows[i];
    }
    for (int64_t i = 0; i < length; i++)
        windows[i] *= 2 / sum;
    for (int64_t i = 0; i < length; i++) {
        windows[length + i] = (windows[(i + 1) % length] - windows[(i + length - 1) % length]) / 2;
        windows[2 * length + i] = windows[i] * ((double)i - (double)length / 2);
    }
    return windows;
}

static void place_window(const QvFill *fill, const Pad *pad, const QvFft *fft,
                         const double *windows, const Column *column)
{
    const int64_t length = column->slot.length, bins = length / 2 + 1;
    g_autoptr(QvBuffer) samples = qv_buffer_new(1, length);
    g_autofree double *windowed = g_new(double, length);
    g_autofree QvComplex *values = g_new(QvComplex, 3 * bins);
    qv_signal_read(fill->signal, column->slot.start, samples);
    for (int64_t w = 0; w < 3; w++) {
        for (int64_t i = 0; i < length; i++)
            windowed[i] = samples->channel[0][i] * windows[w * length + i];
        qv_fft_real_forward(fft, windowed, values + w * bins);
    }
    const double middle = (double)column->slot.start + (double)length / 2 - pad->origin;
    for (int64_t k = 0; k < bins; k++) {
        const double power = qv_power(values[k]);
        const QvComplex inverse = conj(values[k]) / (power + 1e-300);
        const double off =
            -cimag(qv_multiply(values[bins + k], inverse)) * (double)length / (2 * G_PI);
        const double later = creal(qv_multiply(values[2 * bins + k], inverse));
        const bool near = fabs(off) < MOST_SPREADS && fabs(later) < (double)length / 2;
        column->spots[k] =
            (Spot){(float)((middle + later) / fill->width),
                   row_of(pad, ((double)k + off) * fill->signal->rate / (double)length),
                   near ? (float)sqrt(power) : 0};
    }
}

static void draw_window(const QvFill *fill, const Pad *pad, const Column *last, const Column *now)
{
    const QvSlot a = last->slot, b = now->slot;
    const double step = (double)(b.start - a.start) + (double)(b.length - a.length) / 2;
    for (int64_t k = 1; k <= b.length / 2; k++) {
        const float height = (float)(pad->rows_per_octave / G_LN2 / (double)k);
        const Spot before = last->spots[(k * a.length + b.length / 2) / b.length];
        /* Windows that overlap little may hear an attack only once. It is an edge all the same. */
        const bool sudden = before.amplitude < SUDDEN * now->spots[k].amplitude;
        draw(pad, sudden && a.length > 0 ? now->spots[k] : before, now->spots[k],
             (Pitch){(float)(fmax(step, 1) / fill->width), height, 4 * height});
    }
}

void qv_sharpen_windows(const QvFill *fill, const QvTimeline *timeline, int64_t start, int64_t stop)
{
    const Pad pad = pad_over(fill, (double)start, (double)stop);
    const int64_t most_bins = timeline->longest / 2 + 2;
    g_autofree Spot *spots = g_new0(Spot, 2 * most_bins);
    g_autofree double *windows = NULL;
    Column last = {{0, 0}, spots + most_bins};
    int64_t first = 0, end = 0;
    qv_timeline_find(timeline, start, stop, &first, &end);
    /* A line that crosses the stretch may run between windows that do not reach it. */
    first = MAX(first - 1, 0);
    end = MIN(end + 1, timeline->count);
    for (int64_t w = first; w < end; w++) {
        const Column now = {qv_timeline_slot(timeline, w), spots + (w - first) % 2 * most_bins};
        if (!windows || now.slot.length != last.slot.length) {
            g_free(windows);
            windows = new_windows(timeline->window, now.slot.length);
        }
        place_window(fill, &pad, qv_fft_real(timeline->fft, now.slot.length), windows, &now);
        draw_window(fill, &pad, &last, &now);
        last = now;
    }
}
