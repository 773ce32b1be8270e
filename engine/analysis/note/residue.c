#include "analysis/note/residue.h"

#include "analysis/note/series.h"
#include "analysis/note/spectrum.h"

#define OVERLAP 4
#define ROUGHNESS 0.004 /* the power expected around a partial, against its own */
#define ATTACK_WINDOW_S 0.056
#define ATTACK_LEAD_S 0.03 /* breath and bow noise come before the partials */
#define ATTACK_LENGTH_S 0.1
#define ATTACK_FADE_S 0.02
#define GATE_S 0.004

/* A short-time Fourier filter from the mixture less the note into `taken`. */
typedef struct {
    const QvExcerpt *mixture, *note;
    int64_t length, offset; /* offset: of the note's first sample in the mixture */
    int bins;
    double bin_hz, hop_s;
    const QvFft *fft;
    double *window, *frame, *taken;
    QvComplex *spectrum;
    double *powers;   /* of `spectrum`; a sine of amplitude 1 reads 1 */
    double *expected; /* the power that the note may have in each bin */
} Filter;

static Filter filter_new(const QvExcerpt *mixture, const QvExcerpt *note, double window_s)
{
    const int64_t length = qv_fft_fast_length(MAX(llround(window_s * note->rate), 8), 8);
    const int bins = (int)(length / 2 + 1);
    const Filter filter = {
        .mixture = mixture,
        .note = note,
        .length = length,
        .offset = qv_excerpt_index(mixture, note->start_s),
        .bins = bins,
        .bin_hz = note->rate / (double)length,
        .hop_s = (double)length / OVERLAP / note->rate,
        .fft = qv_fft_real(note->fft, length),
        .window = g_new(double, length),
        .frame = g_new(double, length),
        .taken = g_new0(double, note->count),
        .spectrum = g_new(QvComplex, bins),
        .powers = g_new0(double, bins),
        .expected = g_new0(double, bins),
    };
    for (int64_t i = 0; i < length; i++)
        filter.window[i] = qv_square(sin(G_PI * (double)i / (double)length));
    return filter;
}

/* Adds what was taken to the note, and frees the filter. */
static void filter_finish(const Filter *filter, QvExcerpt *note)
{
    qv_samples_add(note->samples, filter->taken, 1, note->count);
    g_free(filter->window);
    g_free(filter->frame);
    g_free(filter->taken);
    g_free(filter->spectrum);
    g_free(filter->powers);
    g_free(filter->expected);
}

static void analyze(const Filter *filter, double time_s)
{
    const int64_t first = qv_excerpt_index(filter->note, time_s) - filter->length / 2;
    for (int64_t i = 0; i < filter->length; i++)
        filter->frame[i] =
            filter->window[i] * (qv_excerpt_at(filter->mixture, filter->offset + first + i) -
                                 qv_excerpt_at(filter->note, first + i));
    qv_fft_real_forward(filter->fft, filter->frame, filter->spectrum);
    const double scale = qv_square(4 / (double)filter->length);
    for (int k = 0; k < filter->bins; k++)
        filter->powers[k] = scale * qv_power(filter->spectrum[k]);
}

static void synthesize(const Filter *filter, double time_s)
{
    const int64_t first = qv_excerpt_index(filter->note, time_s) - filter->length / 2;
    const double scale = 1 / (0.375 * OVERLAP * (double)filter->length); /* Hann² averages 3/8 */
    qv_fft_real_inverse(filter->fft, filter->spectrum, filter->frame);
    for (int64_t i = MAX(-first, 0); i < MIN(filter->length, filter->note->count - first); i++)
        filter->taken[first + i] += scale * filter->window[i] * filter->frame[i];
}

/* Adds a skirt around a partial, which falls with the fourth power of the distance. */
static void expect_skirt(const Filter *filter, double hz, double power, double width_hz)
{
    const int last =
        (int)qv_floor_within((hz + 6 * width_hz) / filter->bin_hz, 0, filter->bins - 1);
    const int first = (int)qv_floor_within((hz - 6 * width_hz) / filter->bin_hz + 1, 0, last);
    for (int k = first; k <= last; k++)
        filter->expected[k] +=
            power / qv_square(1 + qv_square((k * filter->bin_hz - hz) / width_hz));
}

static double mean_power(const QvPartials *partials, int h, double from_s, double to_s)
{
    const int first = qv_partials_frame(partials, from_s), last = qv_partials_frame(partials, to_s);
    double sum = 0;
    for (int i = first; i <= last; i++)
        sum += qv_power(partials->rows[h][i]);
    return sum / (last - first + 1);
}

/* Caution is for the sake of other sounds, so it is dropped as their `powers` fall below `own`. */
static double boldness(const Filter *filter, const double *powers, double own)
{
    double others = QV_TINY;
    for (int k = 0; k < filter->bins; k++)
        others += fabs(powers[k]) / 1.5; /* a Hann window is 1.5 bins wide */
    return 1 + fmin(own / others, 100);
}

void qv_residue_add_roughness(const QvExcerpt *mixture, const QvPartials *partials, QvExcerpt *note)
{
    const Filter filter = filter_new(mixture, note, 2.5 * qv_window_for_s(partials->pitch_hz));
    const int steps = (int)(partials->frames * partials->step_s / filter.hop_s);
    for (int step = 0; step <= steps; step++) {
        const double time_s = partials->start_s + step * filter.hop_s;
        const double pitch_hz = qv_partials_hz(partials, qv_partials_frame(partials, time_s));
        double own = 0;
        memset(filter.expected, 0, filter.bins * sizeof(double));
        for (int h = 0; h < partials->count; h++) {
            const double hz = pitch_hz * partials->ratios[h];
            const double power =
                mean_power(partials, h, time_s - filter.hop_s, time_s + filter.hop_s);
            own += power;
            expect_skirt(&filter, hz, ROUGHNESS * sqrt(partials->ratios[h]) * power,
                         1.5 * filter.bin_hz + 0.005 * hz);
        }
        analyze(&filter, time_s);
        qv_series_smooth(filter.powers, filter.bins, 4);
        const double boost = boldness(&filter, filter.powers, own * 0.1);
        for (int k = 0; k < filter.bins; k++) {
            const double expected = boost * filter.expected[k];
            filter.spectrum[k] *= expected / (expected + fabs(filter.powers[k]) + QV_TINY);
        }
        synthesize(&filter, time_s);
    }
    filter_finish(&filter, note);
}

/* Raises `background` to twice the mean power of three frames. */
static void measure_background(const Filter *filter, double from_s, double step_s,
                               double *background)
{
    double *mean = g_new0(double, filter->bins);
    for (int i = 0; i < 3; i++) {
        analyze(filter, from_s + i * step_s);
        qv_samples_add(mean, filter->powers, 2.0 / 3, filter->bins);
    }
    for (int k = 0; k < filter->bins; k++)
        background[k] = fmax(background[k], mean[k]);
    g_free(mean);
}

/* The attack is what is there at the start, but neither before it nor a little later. */
void qv_residue_add_attack(const QvExcerpt *mixture, const QvPartials *partials,
                           const QvExtent *extent, QvExcerpt *note)
{
    const Filter filter = filter_new(mixture, note, ATTACK_WINDOW_S);
    const double start_s = qv_partials_time_s(partials, extent->start);
    const double half_s = filter.hop_s * OVERLAP / 2;
    double *background = g_new0(double, filter.bins);
    measure_background(&filter, start_s - half_s - 0.01, -filter.hop_s, background);
    measure_background(&filter, start_s + ATTACK_LENGTH_S + half_s, filter.hop_s, background);
    double own = 0;
    for (int h = 0; h < partials->count; h++) {
        const double hz = partials->pitch_hz * partials->ratios[h];
        const double power = mean_power(partials, h, start_s, start_s + 0.05);
        own += power;
        expect_skirt(&filter, hz, power, hz);
    }
    const double boost = boldness(&filter, background, own);
    for (int step = 1 - OVERLAP / 2; step * filter.hop_s < ATTACK_LENGTH_S; step++) {
        const double age_s = step * filter.hop_s;
        const double fade = boost * exp(-fmax(age_s, 0) / ATTACK_FADE_S);
        analyze(&filter, start_s + age_s);
        for (int k = 0; k < filter.bins; k++) {
            const double share =
                fmin(fmax(filter.powers[k] - background[k], 0), fade * filter.expected[k]);
            filter.spectrum[k] *= share / (filter.powers[k] + QV_TINY);
        }
        synthesize(&filter, start_s + age_s);
    }
    const int64_t first = qv_excerpt_index(note, start_s - ATTACK_LEAD_S);
    for (int64_t i = 0; i < MIN(first + (int64_t)(GATE_S * note->rate), note->count); i++)
        filter.taken[i] *= qv_smoothstep((double)(i - first) / (GATE_S * note->rate));
    filter_finish(&filter, note);
    g_free(background);
}
