#include "analysis/note/strike.h"

#include "analysis/note/series.h"
#include "analysis/note/spectrum.h"

#define WINDOW_S 0.08
#define BRIEF_S 0.02
#define MAX_PEAKS 128
#define LEAST_RISE 3     /* over the moment before the strike */
#define LEAST_CONTRAST 5 /* over the noise of the strike */
#define FAINTEST 0.003   /* of the strongest new peak */
/* A bar's second partial lies at 2.7 to 4 times its first. Anything nearer is another bar. */
#define LEAST_RATIO 2.3

typedef struct {
    double hz, amplitude;
    double kept;  /* the share of its amplitude that is left a little later */
    bool on_time; /* it is at full strength as soon as the note is */
    bool foreign; /* it is in the series of another note */
} Mode;

typedef struct {
    int count;
    Mode modes[MAX_PEAKS]; /* from the lowest */
} Modes;

static void time_modes(Modes *found, const QvExcerpt *excerpt, QvSpectrum *spectrum, double start_s)
{
    for (int step = 1; step <= 3; step++) {
        qv_spectrum_take(spectrum, start_s + WINDOW_S / 2 + step * 0.1);
        for (Mode *mode = found->modes; mode < found->modes + found->count; mode++)
            mode->kept = fmin(mode->kept, qv_spectrum_at(spectrum, mode->hz) / mode->amplitude);
    }
    g_autoptr(QvSpectrum) brief = qv_spectrum_new(excerpt, BRIEF_S, excerpt->rate);
    qv_spectrum_take_mean(brief, start_s + 0.5 * BRIEF_S, start_s + BRIEF_S, 2);
    for (Mode *mode = found->modes; mode < found->modes + found->count; mode++)
        mode->on_time = qv_spectrum_at(brief, mode->hz) > 0.5 * mode->amplitude;
}

/* The peak at the pitch counts even if it is not new, for the bar may have been ringing. */
static void find_new_peaks(Modes *found, const QvExcerpt *excerpt, double start_s, double pitch_hz)
{
    const double top_hz = qv_excerpt_top_hz(excerpt);
    g_autoptr(QvSpectrum) before = qv_spectrum_new(excerpt, WINDOW_S, top_hz);
    g_autoptr(QvSpectrum) after = qv_spectrum_new(excerpt, WINDOW_S, top_hz);
    qv_spectrum_take(before, start_s - WINDOW_S / 2);
    qv_spectrum_take(after, start_s + WINDOW_S / 2);
    double strongest = 0;
    for (int k = 0; k < after->bins; k++)
        strongest = fmax(strongest, after->amplitudes[k] - before->amplitudes[k]);
    for (int k = 1; k < after->bins && found->count < MAX_PEAKS; k++) {
        const QvPeak peak = qv_spectrum_peak_at(after, k);
        const double rise = fabs(peak.hz - pitch_hz) < 0.01 * pitch_hz ? 0 : LEAST_RISE;
        if (peak.amplitude > fmax(FAINTEST * strongest, rise * before->amplitudes[k]) &&
            peak.amplitude > LEAST_CONTRAST * qv_spectrum_floor(after, peak.hz, 200))
            found->modes[found->count++] = (Mode){peak.hz, peak.amplitude, .kept = 1};
    }
    time_modes(found, excerpt, after, start_s);
}

static const Mode *mode_near(const Modes *found, double hz)
{
    const Mode *best = NULL;
    for (const Mode *mode = found->modes; mode < found->modes + found->count; mode++)
        if (fabs(mode->hz - hz) < 0.01 * hz + 3 && (!best || mode->amplitude > best->amplitude))
            best = mode;
    return best;
}

/* How many of the multiples from 2 to `most` are there, and not far weaker. */
static int count_overtones(const Modes *found, const Mode *root, int most)
{
    int count = 0;
    for (int n = 2; n <= most; n++) {
        const Mode *mode = mode_near(found, n * root->hz);
        count += mode && mode->amplitude > 0.02 * root->amplitude;
    }
    return count;
}

static double sum_overtones(const Modes *found, const Mode *root)
{
    double sum = 0;
    for (int n = 2; n <= 8; n++) {
        const Mode *mode = mode_near(found, n * root->hz);
        sum += mode ? mode->amplitude : 0;
    }
    return sum;
}

/* Two overtones may be chance, unless neither is flat: a string's are true or sharp. */
static bool has_series(const Modes *found, const Mode *root)
{
    if (count_overtones(found, root, 6) >= 4)
        return true;
    return count_overtones(found, root, 3) == 2 &&
           mode_near(found, 2 * root->hz)->hz > 2 * 0.999 * root->hz - 3 &&
           mode_near(found, 3 * root->hz)->hz > 3 * 0.999 * root->hz - 4;
}

/* Returns whether another note, with a series, starts at the same time. */
static bool mark_foreign(Modes *found, const Mode *own)
{
    bool any = false;
    for (const Mode *root = found->modes; root < found->modes + found->count; root++) {
        if (root == own || root->amplitude < 0.03 * own->amplitude ||
            count_overtones(found, root, 5) < 3)
            continue;
        any = true;
        for (Mode *mode = found->modes; mode < found->modes + found->count; mode++) {
            const double ratio = mode->hz / root->hz;
            mode->foreign |= ratio < 20 && fabs(ratio - round(ratio)) < 0.015 * ratio;
        }
    }
    return any;
}

/* A bar's fundamental is its lowest strong partial, stands well apart and outlasts the others. */
static const Mode *find_fundamental(const Modes *found, const Mode *own)
{
    double strongest = 0;
    for (const Mode *mode = found->modes; mode <= own; mode++)
        strongest = fmax(strongest, mode->amplitude);
    const Mode *lowest = found->modes;
    while (lowest < own && (lowest->amplitude < 0.15 * strongest || lowest->kept < 0.1))
        lowest++;
    if (lowest == own || !lowest->on_time || own->kept > 0.88 * lowest->kept ||
        has_series(found, lowest))
        return NULL;
    for (const Mode *mode = lowest + 1; mode <= own && mode->hz < LEAST_RATIO * lowest->hz; mode++)
        if (mode->amplitude > 0.25 * lowest->amplitude || (mode == own && mode->kept > 0.1))
            return NULL;
    return lowest;
}

static bool is_in_comb(const QvComb *comb, double hz)
{
    for (int h = 0; h < comb->count; h++)
        if (fabs(comb->ratios[h] * comb->pitch_hz - hz) < 0.001 * hz + 2)
            return true;
    return false;
}

QvStrike qv_strike_find(const QvExcerpt *excerpt, const QvComb *comb, double start_s)
{
    QvStrike strike = {0};
    Modes found = {0};
    find_new_peaks(&found, excerpt, start_s, comb->pitch_hz);
    const Mode *own = mode_near(&found, comb->pitch_hz);
    if (!own || has_series(&found, own))
        return strike;
    const bool alone = !mark_foreign(&found, own);
    const Mode *lowest = alone ? find_fundamental(&found, own) : NULL;
    if (lowest)
        strike.fundamental = (QvPoint){start_s + WINDOW_S, lowest->hz};

    const double most_kept = fmin(2 * own->kept + 0.1, 0.9);
    double modes = 0, second = 0;
    while (strike.count < QV_MAX_MODES) {
        Mode *best = NULL;
        for (Mode *mode = found.modes; mode < found.modes + found.count; mode++)
            if (!mode->foreign && mode->on_time && mode->kept < most_kept &&
                mode->hz > LEAST_RATIO * own->hz && !is_in_comb(comb, mode->hz) &&
                (!best || mode->amplitude > best->amplitude))
                best = mode;
        if (!best)
            break;
        strike.ratios[strike.count++] = best->hz / comb->pitch_hz;
        best->foreign = true;
        modes += best->amplitude;
        second = strike.count == 2 ? best->amplitude : second;
    }
    strike.is_bar = alone && own->on_time && second > 0.02 * own->amplitude &&
                    modes > sum_overtones(&found, own);
    return strike;
}

QvSpan qv_strike_limits(const QvPartials *partials, int first_mode, double time_s)
{
    const int frames = partials->frames, gap = (int)ceil(0.03 / partials->step_s);
    const int modes = MIN(partials->count - first_mode, 4);
    QvComplex *slow = g_new(QvComplex, frames);
    int *risen = g_new0(int, frames);
    for (int h = first_mode; h < first_mode + modes; h++) {
        qv_partials_smooth(partials, h, 0.05, slow);
        double loudest = 0;
        for (int i = 0; i < frames; i++)
            loudest = fmax(loudest, qv_power(slow[i]));
        /* The noise of another bar's strike is fainter, and is gone by the second look. */
        for (int i = gap; i + 2 * gap < frames; i++) {
            const double after = fmin(qv_power(slow[i + gap]), qv_power(slow[i + 2 * gap]));
            /* The weaker partials only confirm the strongest. */
            if (h == first_mode || risen[i] > 0)
                risen[i] += after > fmax(4 * qv_power(slow[i - gap]), 0.02 * loudest);
        }
    }
    QvSpan limits = QV_SPAN_ALL;
    for (int i = 0; i < frames; i++) {
        const int first = i;
        while (i < frames && risen[i] > modes / 2)
            i++;
        if (i - first < gap / 2)
            continue;
        const double strike_s = qv_partials_time_s(partials, (first + i) / 2);
        if (strike_s <= time_s)
            limits.start_s = strike_s - 0.015;
        else
            limits.end_s = fmin(limits.end_s, strike_s - 0.015);
    }
    g_free(slow);
    g_free(risen);
    return limits;
}
