/* The envelope is drawn through the tops of the partials. What lies between two harmonics says
 * nothing about it, so a peak counts only if it is the strongest within most of their spacing. */
#include "shift/formants.h"

#define LOWEST_PITCH_HZ 70.0
#define HIGHEST_PITCH_HZ 1100.0

/* Multiples of a period fit nearly as well as the period, so the first that comes near wins. */
#define NEAR_BEST 0.75

/* Sound that repeats less than this is a chord or noise. Its envelope is drawn coarsely, or it
 * would follow the notes. */
#define LEAST_REPEAT 0.12
#define COARSE_SPACING_HZ 400.0

#define SHADOW 0.7 /* of the spacing */

/* The energy falls from a partial by no more than this power of the frequency, 60 dB an octave.
 * Steeper than that is the edge of the sound, not a resonance. */
#define STEEPEST 20.0
#define MOST_GAIN 16.0

typedef struct {
    double log_speed, log_energy;
} Point;

/* The distance between harmonics in radians a frame, from the autocorrelation of the sound with
 * its spectrum flattened. */
static double spacing_of(const QvShiftGrid *grid, const QvMomentBins *spectra)
{
    const QvShiftWindow *low = &grid->low_short;
    g_autofree QvComplex *levels = g_new(QvComplex, low->bins);
    g_autofree double *repeats = g_new(double, low->length);
    for (int64_t k = 0; k < low->bins; k++) {
        double power = 0;
        for (int c = 0; c < spectra->channels; c++)
            power += qv_power(spectra->bins[c * spectra->stride + k]);
        levels[k] = sqrt(sqrt(power));
    }
    qv_fft_real_inverse(low->fft, levels, repeats);
    const double rate = grid->rate * (double)low->length / (double)grid->short_window.length;
    const int64_t last = qv_floor_within(rate / LOWEST_PITCH_HZ, 2, low->length / 2);
    const int64_t first = qv_floor_within(rate / HIGHEST_PITCH_HZ, 2, last);
    double best = 0, hz = COARSE_SPACING_HZ;
    for (int64_t lag = last; lag >= first; lag--) {
        const double repeat = repeats[lag];
        if (repeat < repeats[lag - 1] || repeat < repeats[lag + 1] || repeat < NEAR_BEST * best ||
            repeat <= LEAST_REPEAT * repeats[0])
            continue;
        best = fmax(best, repeat);
        hz = rate / (double)lag;
    }
    return 2 * G_PI * hz / grid->rate;
}

static double *new_energies(const QvShiftGrid *grid, const QvMoment *moment)
{
    double *energies = g_new0(double, moment->peak_count);
    for (int64_t cell = 0; cell < grid->cells; cell++)
        energies[moment->peak_of[cell]] += moment->powers[cell] * (cell < 2 * grid->paired ? 1 : 2);
    return energies;
}

/* A peak's measured speed may stray; that of its cell keeps the peaks in order. */
static double speed_of(const QvShiftGrid *grid, const QvCrest *peak)
{
    const double cell = qv_shift_grid_cell_speed(grid, 1),
                 middle = qv_shift_grid_cell_speed(grid, peak->cell);
    return fmax(qv_clamp(peak->speed, middle - 0.9 * cell, middle + 0.9 * cell), cell / 2);
}

static bool is_shadowed(const double *speeds, const double *energies, int32_t count, int32_t peak,
                        double reach)
{
    for (int32_t i = peak - 1; i >= 0 && speeds[peak] - speeds[i] < reach; i--)
        if (energies[i] >= energies[peak])
            return true;
    for (int32_t i = peak + 1; i < count && speeds[i] - speeds[peak] < reach; i++)
        if (energies[i] > energies[peak])
            return true;
    return false;
}

static void limit_fall(Point *point, const Point *from)
{
    point->log_energy = fmax(
        point->log_energy, from->log_energy - STEEPEST * fabs(point->log_speed - from->log_speed));
}

/* What lies below the fundamental is left out too, so the envelope is level there. */
static int32_t draw_envelope(const double *speeds, const double *energies, int32_t peaks,
                             double reach, Point *points)
{
    int32_t count = 0;
    for (int32_t i = 0; i < peaks; i++)
        if (energies[i] > 0 && speeds[i] >= reach &&
            !is_shadowed(speeds, energies, peaks, i, reach))
            points[count++] = (Point){log(speeds[i]), log(energies[i])};
    for (int32_t i = 1; i < count; i++)
        limit_fall(&points[i], &points[i - 1]);
    for (int32_t i = count - 2; i >= 0; i--)
        limit_fall(&points[i], &points[i + 1]);
    return count;
}

/* Straight between the points, and level beyond them. `at` moves up as the speeds asked for do. */
static double envelope_at(const Point **at, const Point *last, double log_speed)
{
    while (*at < last && (*at)[1].log_speed <= log_speed)
        ++*at;
    const Point *point = *at;
    if (point == last || log_speed <= point->log_speed)
        return point->log_energy;
    return point->log_energy + (point[1].log_energy - point->log_energy) *
                                   (log_speed - point->log_speed) /
                                   (point[1].log_speed - point->log_speed);
}

void qv_formants_move(const QvShiftGrid *grid, QvMoment *moment, double ratio)
{
    const int32_t peaks = moment->peak_count;
    g_autofree double *energies = new_energies(grid, moment);
    g_autofree double *speeds = g_new(double, peaks);
    g_autofree Point *points = g_new(Point, peaks);
    for (int32_t i = 0; i < peaks; i++)
        speeds[i] = speed_of(grid, &moment->peaks[i]);
    const double reach = SHADOW * spacing_of(grid, moment->spectra), shift = log(ratio);
    const int32_t count = draw_envelope(speeds, energies, peaks, reach, points);
    if (count == 0)
        return;
    const Point *here = points, *there = points, *last = points + count - 1;
    double before = 0, after = 0;
    for (int32_t i = 0; i < peaks; i++) {
        const double log_speed = log(speeds[i]);
        const double rise =
            envelope_at(&there, last, log_speed - shift) - envelope_at(&here, last, log_speed);
        const double gain = qv_clamp(exp(rise / 2), 1 / MOST_GAIN, MOST_GAIN);
        moment->peaks[i].gain = gain;
        before += energies[i];
        after += energies[i] * gain * gain;
    }
    for (int32_t i = 0; i < peaks; i++)
        moment->peaks[i].gain *= sqrt(before / after);
}
