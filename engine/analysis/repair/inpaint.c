/* A selection is drawn loosely, and much of what it holds is the true sound, which no guess can
 * better. So a selected cell is replaced only where it stands out from its sides, or lies in a
 * hole.
 */
#include "analysis/repair/inpaint.h"

#include "analysis/repair/continuation.h"
#include "analysis/repair/powers.h"
#include "mask/sample.h"

#define WINDOW_S 0.06
#define SHORTEST_WINDOW 16
#define OVERLAP QV_POWERS_OVERLAP

/* A window hears a blemish from this many columns and bins away. */
#define HEARD_COLUMNS 2
#define HEARD_BINS 1

/* A cell starts to be replaced at the first of these times the power beside it. */
#define SUSPECT 2.0
#define GUILTY 5.0

/* A blemish has this share of its greatest power, as a squeak does, or is this broad, as the tail
 * of a cough is. */
#define LOUD 0.01
#define BROAD_BINS 16

/* A column is a hole where its selected cells have less than this of the power beside them. */
#define HOLE 0.1

/* A selection too faint to change a cell, which only keeps it from being listened to. */
#define UNHEARD 1e-9F

/* Every table has a row of `columns` for each bin. */
typedef struct {
    int64_t length, hop;
    int columns, bins;
    double *window;
    float *selected, *usual, *least;
    QvComplex *noise, *guess;
} Canvas;

static int64_t window_length(int rate)
{
    return qv_fft_fast_length(MAX((int64_t)(WINDOW_S * rate), SHORTEST_WINDOW), OVERLAP);
}

int64_t qv_inpaint_context(int rate)
{
    return window_length(rate) / OVERLAP * (QV_CONTINUATION_COLUMNS + HEARD_COLUMNS + OVERLAP);
}

static size_t cells_of(const Canvas *canvas)
{
    return (size_t)canvas->columns * canvas->bins;
}

static QvComplex *new_spectra(const Canvas *canvas, const double *samples)
{
    const QvFft *fft = qv_fft_real(QV_FFT_DEFAULT, canvas->length);
    g_autofree double *windowed = g_new(double, canvas->length);
    g_autofree QvComplex *spectrum = g_new(QvComplex, canvas->bins);
    QvComplex *table = g_new0(QvComplex, cells_of(canvas));
    for (int t = 0; t < canvas->columns; t++) {
        for (int64_t i = 0; i < canvas->length; i++)
            windowed[i] = samples[t * canvas->hop + i] * canvas->window[i];
        qv_fft_real_forward(fft, windowed, spectrum);
        for (int64_t k = 0; k < canvas->bins; k++)
            table[k * canvas->columns + t] = spectrum[k];
    }
    return table;
}

/* Hann windows a quarter apart have squares that sum to 3 / 2. */
static void add_spectra(const Canvas *canvas, const QvComplex *table, double *samples)
{
    const QvFft *fft = qv_fft_real(QV_FFT_DEFAULT, canvas->length);
    const double scale = 1 / (1.5 * (double)canvas->length);
    g_autofree double *piece = g_new(double, canvas->length);
    g_autofree QvComplex *spectrum = g_new(QvComplex, canvas->bins);
    for (int t = 0; t < canvas->columns; t++) {
        for (int64_t k = 0; k < canvas->bins; k++)
            spectrum[k] = table[k * canvas->columns + t];
        qv_fft_real_inverse(fft, spectrum, piece);
        for (int64_t i = 0; i < canvas->length; i++)
            samples[t * canvas->hop + i] += scale * piece[i] * canvas->window[i];
    }
}

/* The greatest of `table` within some columns and bins of each cell. */
static float *new_widened(const Canvas *canvas, const float *table, int columns, int bins)
{
    float *wide = g_new0(float, cells_of(canvas));
    for (int64_t k = 0; k < canvas->bins; k++) {
        for (int t = 0; t < canvas->columns; t++) {
            const float value = table[k * canvas->columns + t];
            for (int64_t j = MAX(k - bins, 0); value > 0 && j <= MIN(k + bins, canvas->bins - 1);
                 j++)
                for (int u = MAX(t - columns, 0); u <= MIN(t + columns, canvas->columns - 1); u++)
                    wide[j * canvas->columns + u] = MAX(wide[j * canvas->columns + u], value);
        }
    }
    return wide;
}

/* A cell that is half selected counts in full. Columns that hang over an end of the recording count
 * as barely selected, so that they are not listened to. */
static float *new_selected(const Canvas *canvas, const QvMask *mask, const QvSignal *source,
                           int64_t start)
{
    const double rate = source->rate, bin_hz = rate / (double)canvas->length;
    QvCells cells = {((double)start + (double)(canvas->length - canvas->hop) / 2) / rate,
                     (double)canvas->hop / rate, canvas->columns, 0, 0};
    g_autoptr(QvMask) near =
        qv_mask_new_clipped(mask, cells.start_s, cells.start_s + canvas->columns * cells.step_s);
    g_autofree float *gains = g_new0(float, cells_of(canvas));
    for (int k = 0; k < canvas->bins; k++) {
        float *row = gains + (ptrdiff_t)k * canvas->columns;
        cells.low_octave = log2(fmax(k - 0.5, 0.25) * bin_hz);
        cells.high_octave = log2((k + 0.5) * bin_hz);
        const bool varies = qv_mask_average(near, &cells, row);
        for (int t = 0; t < canvas->columns; t++) {
            const float gain = varies ? row[t] : near->background;
            row[t] = gain < 1e-3F ? 0 : MIN(2 * gain, 1);
        }
    }
    float *selected = new_widened(canvas, gains, HEARD_COLUMNS, HEARD_BINS);
    for (int t = 0; t < canvas->columns; t++) {
        const int64_t from = start + t * canvas->hop;
        const bool hangs = from < 0 || from + canvas->length > source->frames;
        for (int64_t k = 0; hangs && k < canvas->bins; k++)
            selected[k * canvas->columns + t] = MAX(selected[k * canvas->columns + t], UNHEARD);
    }
    return selected;
}

/* White noise, the same at every playing, with a mean power of 1 in each cell. */
static QvComplex *new_noise(const Canvas *canvas, int64_t frames, guint32 seed)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    g_autofree double *samples = g_new0(double, frames);
    const double peak = sqrt(8 / (double)canvas->length); /* Σ window² is 3/8 of the length */
    for (int64_t i = 0; i < frames; i++)
        samples[i] = g_rand_double_range(random, -peak, peak);
    return new_spectra(canvas, samples);
}

static void find_holes(const Canvas *canvas, const QvComplex *heard, bool *holes)
{
    for (int t = 0; t < canvas->columns; t++) {
        double power = 0, expected = 0;
        for (size_t i = t; i < cells_of(canvas); i += canvas->columns) {
            power += canvas->selected[i] * qv_power(heard[i]);
            expected += canvas->selected[i] * canvas->least[i];
        }
        for (int u = MAX(t - OVERLAP, 0);
             power < HOLE * expected && u <= MIN(t + OVERLAP, canvas->columns - 1); u++)
            holes[u] = true;
    }
}

static void guess_all(const Canvas *canvas, const QvComplex *heard, const float *unknown)
{
    for (size_t i = 0; i < cells_of(canvas); i += canvas->columns)
        qv_continue_bin(&(QvBinTrack){canvas->columns, unknown + i, heard + i, canvas->noise + i,
                                      canvas->guess + i, canvas->usual + i, canvas->least + i});
}

/* Clears the guilt of one column, but for the runs of bins that are loud or broad.
 * The others are more likely music that changed under the blemish. */
static void acquit(const Canvas *canvas, const QvComplex *heard, double loud, float *guilt)
{
    const int64_t row = canvas->columns;
    for (int64_t first = 0, end = 0; first < canvas->bins; first = end + 1) {
        double most = 0, breadth = 0;
        for (end = first; end < canvas->bins && guilt[end * row] > 0; end++) {
            most = fmax(most, guilt[end * row] * qv_power(heard[end * row]));
            breadth += guilt[end * row];
        }
        for (int64_t k = first; most < loud && breadth < BROAD_BINS && k < end; k++)
            guilt[k * row] = 0;
    }
}

/* How surely each selected cell holds the blemish, from 0 to 1. */
static float *new_guilt(const Canvas *canvas, const QvComplex *heard)
{
    /* A partial wavers, so a cell is compared with the bins next to it too. */
    g_autofree float *usual = new_widened(canvas, canvas->usual, 0, 1);
    g_autofree float *guilt = g_new0(float, cells_of(canvas));
    double most = 0;
    for (size_t i = 0; i < cells_of(canvas); i++) {
        if (canvas->selected[i] > UNHEARD)
            guilt[i] = (float)qv_smoothstep((qv_power(heard[i]) / (usual[i] + 1e-30) - SUSPECT) /
                                            (GUILTY - SUSPECT));
        most = fmax(most, guilt[i] * qv_power(heard[i]));
    }
    for (int t = 0; t < canvas->columns; t++)
        acquit(canvas, heard + t, LOUD * most, guilt + t);
    return new_widened(canvas, guilt, 1, 1);
}

/* Turns `heard` into what is to be added to it. The sides of the selection tell which cells are
 * spoilt, and those are then guessed from the nearest that are not. */
static void mend(const Canvas *canvas, QvComplex *heard)
{
    guess_all(canvas, heard, canvas->selected);
    g_autofree bool *holes = g_new0(bool, canvas->columns);
    find_holes(canvas, heard, holes);
    g_autofree float *spoilt = new_guilt(canvas, heard);
    for (size_t i = 0; i < cells_of(canvas); i++) {
        const bool whole = holes[i % canvas->columns] || canvas->selected[i] <= UNHEARD;
        spoilt[i] = canvas->selected[i] * (whole ? 1 : spoilt[i]);
    }
    guess_all(canvas, heard, spoilt);
    for (size_t i = 0; i < cells_of(canvas); i++) {
        /* Outside a hole the blemish was added, so a guess that is louder is no better. */
        const bool better =
            holes[i % canvas->columns] || qv_power(heard[i]) > qv_power(canvas->guess[i]);
        heard[i] = better ? spoilt[i] * (canvas->guess[i] - heard[i]) : 0;
    }
}

static void clear_canvas(Canvas *canvas)
{
    g_free(canvas->window);
    g_free(canvas->selected);
    g_free(canvas->usual);
    g_free(canvas->least);
    g_free(canvas->guess);
    g_free(canvas->noise);
}

QvBuffer *qv_inpaint(QvSignal *source, const QvMask *mask, int64_t start, int64_t frames)
{
    const int64_t length = window_length(source->rate), hop = length / OVERLAP;
    Canvas canvas = {length, hop, (int)((frames - length) / hop + 1), (int)(length / 2 + 1),
                     .window = NULL};
    canvas.window = qv_hann_new(length);
    canvas.selected = new_selected(&canvas, mask, source, start);
    canvas.usual = g_new0(float, cells_of(&canvas));
    canvas.least = g_new0(float, cells_of(&canvas));
    canvas.guess = g_new0(QvComplex, cells_of(&canvas));
    /* One noise serves all channels, so that twins stay twins. */
    canvas.noise = new_noise(&canvas, frames, (guint32)start);
    QvBuffer *samples = qv_buffer_new(source->channels, frames);
    qv_signal_read(source, start, samples);
    for (int c = 0; c < source->channels; c++) {
        g_autofree QvComplex *heard = new_spectra(&canvas, samples->channel[c]);
        mend(&canvas, heard);
        memset(samples->channel[c], 0, frames * sizeof(double));
        add_spectra(&canvas, heard, samples->channel[c]);
    }
    clear_canvas(&canvas);
    return samples;
}
