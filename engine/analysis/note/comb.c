#include "analysis/note/comb.h"

#include "analysis/note/series.h"
#include "analysis/note/spectrum.h"

#define SILENCE 3e-6       /* −110 dB */
#define DYNAMIC_RANGE 1e-4 /* of a ridge under the strongest one */
#define RIDGE_CONTRAST 3.5 /* over the lower quartile; averaged noise seldom reaches it */
#define PEAK_CONTRAST 3    /* the same, for the other partials */
#define SNAP_CENTS 150     /* the farthest that a ridge may be from the click */
#define HALF_SEMITONE_DB 8 /* how much stronger a ridge must be to win from that far off */
#define FITTED 40          /* how many partials decide the stretch */
#define STRETCH_STEPS 24
#define LEAST_STRETCH 1e-5

/* The best ridge in one spectrum, if it beats `*best_db`. Contrasts are divided by `doubt`. */
static void search_frame(const QvSpectrum *spectrum, QvPoint click, double time_s, double cost_db,
                         double doubt, QvRidge *ridge, double *best_db)
{
    double strongest = 0;
    for (int k = 0; k < spectrum->bins; k++)
        strongest = fmax(strongest, spectrum->amplitudes[k]);
    for (int k = 1; k < spectrum->bins; k++) {
        const QvPeak peak = qv_spectrum_peak_at(spectrum, k);
        if (peak.amplitude < fmax(SILENCE, DYNAMIC_RANGE * strongest))
            continue;
        const double cents = qv_cents(peak.hz / click.hz);
        if (fabs(cents) > SNAP_CENTS)
            continue;
        /* A ridge under the click, however faint, beats the next semitone, however loud. */
        const double distance_db =
            HALF_SEMITONE_DB * qv_square(cents / 50) + fmax(fabs(cents) - 60, 0);
        const double db = 20 * log10(peak.amplitude) - distance_db - cost_db;
        const double reach_hz = fmax(10 * spectrum->resolution_hz, 0.1 * peak.hz);
        const double contrast =
            peak.amplitude / (doubt * qv_spectrum_floor(spectrum, peak.hz, reach_hz) + QV_TINY);
        if (db > *best_db && contrast > RIDGE_CONTRAST) {
            *best_db = db;
            *ridge = (QvRidge){{time_s, peak.hz}, contrast};
        }
    }
}

QvRidge qv_ridge_find(const QvExcerpt *excerpt, QvPoint click)
{
    /* Near an end of the note, or under another note's attack, the ridge is clearer a little way
     * off. The longer window is for the close upper partials of a bass note. */
    static const struct {
        double steps, cost_db;
    } DETOURS[] = {{0, 0}, {-1, 1.5}, {1, 1.5}, {-3, 18}, {3, 18}};
    QvRidge ridge = {click, 0};
    double best_db = -INFINITY;
    for (int attempt = 1; attempt <= 2; attempt++) {
        const double window_s = attempt * fmax(2 * qv_window_for_s(click.hz), 0.09);
        const double spread_s = fmin(window_s / 3, 0.1), step_s = fmin(window_s / 3, 0.04);
        /* Frames that overlap more even out less of the noise. */
        const double doubt = 2 - 3 * spread_s / window_s;
        g_autoptr(QvSpectrum) spectrum = qv_spectrum_new(excerpt, window_s, excerpt->rate);
        for (size_t i = 0; i < G_N_ELEMENTS(DETOURS); i++) {
            const double time_s = click.time_s + DETOURS[i].steps * step_s;
            qv_spectrum_take_mean(spectrum, time_s - spread_s, time_s + spread_s, 3);
            search_frame(spectrum, click, time_s, DETOURS[i].cost_db + (attempt - 1) * 10, doubt,
                         &ridge, &best_db);
        }
    }
    return ridge;
}

/* A stiff string's partial n lies at n · √(1 + B·n²); this is relative to the first. */
static double stretched(int number, double stretch)
{
    return number * sqrt((1 + stretch * number * number) / (1 + stretch));
}

/* A partial counts for little more than those just below it, so that the series cannot be bent
 * to reach a stray peak. */
static double salience(const QvSpectrum *spectrum, double pitch_hz, const double *ratios)
{
    double sum = 0, below = INFINITY, further = INFINITY;
    for (int h = 0; h < FITTED; h++) {
        const double found = sqrt(qv_spectrum_at(spectrum, pitch_hz * ratios[h]));
        sum += fmin(found, 1.5 * fmax(below, further));
        further = below;
        below = found;
    }
    return sum;
}

/* Sets the pitch and returns the stretch. The ridge's frequency may be a little off, through
 * vibrato or a neighbour, so it is varied too. */
static double fit_series(const QvSpectrum *spectrum, double ridge_hz, int number, double *pitch_hz)
{
    /* Generous for a piano, whose stretch grows with pitch but is never negligible. */
    const double most = qv_clamp(1e-3 * pow(ridge_hz / number / 262, 1.5), 5e-4, 0.02);
    double best = -1, best_stretch = 0;
    for (int step = 0; step <= STRETCH_STEPS; step++) {
        const double stretch =
            step == 0 ? 0 : LEAST_STRETCH * pow(most / LEAST_STRETCH, (double)step / STRETCH_STEPS);
        double ratios[FITTED];
        for (int h = 0; h < FITTED; h++)
            ratios[h] = stretched(h + 1, stretch);
        for (int cents = -30; cents <= 30; cents += 2) {
            const double hz = ridge_hz * exp2(cents / 1200.0) / ratios[number - 1];
            const double on_ridge = pow(qv_spectrum_at(spectrum, hz * ratios[number - 1]), 0.4);
            const double prior = (step == 0 ? 1.04 : 1) * (1 - 0.1 * qv_square(cents / 30.0));
            const double score = salience(spectrum, hz, ratios) * on_ridge * prior;
            if (score > best) {
                best = score;
                best_stretch = stretch;
                *pitch_hz = hz;
            }
        }
    }
    return best_stretch;
}

static bool are_coprime(int a, int b)
{
    return b == 0 ? a == 1 : are_coprime(b, a % b);
}

static bool is_any(int n G_GNUC_UNUSED, int number G_GNUC_UNUSED)
{
    return true;
}

static bool is_odd(int n, int number G_GNUC_UNUSED)
{
    return n % 2 == 1;
}

static bool is_there(const QvComb *comb, int n)
{
    return n <= comb->count && comb->amplitudes[n - 1] > 0.02 * comb->amplitudes[comb->clicked];
}

/* The share that is there of the low partials that `counts` chooses. */
static double share_found(const QvComb *comb, bool (*counts)(int n, int number))
{
    const int number = comb->clicked + 1;
    double found = 0, all = QV_TINY;
    for (int n = 1; n <= MIN(MAX(number + 3, 5), comb->count); n++) {
        if (n == number || (number > 1 && n % number == 0) || !counts(n, number))
            continue;
        /* A plain tone may have no partials above the click. */
        const double weight = (n > number ? 0.5 : 1) / sqrt(n);
        all += weight;
        if (is_there(comb, n))
            found += weight;
    }
    return found / all;
}

static bool lacks_only_fundamental(const QvComb *comb)
{
    const int number = comb->clicked + 1;
    for (int n = 2; n <= number + 7; n++)
        if (n % number != 0 && !is_there(comb, n))
            return false;
    return number > 1;
}

/* Partials whose number shares a factor with the clicked one's also fit a higher pitch, so the
 * others must be there in their own right. A stopped pipe has only odd ones, and a strong first. */
static double measure_support(const QvComb *comb)
{
    const bool hollow =
        comb->clicked % 2 == 0 && comb->amplitudes[0] > comb->amplitudes[comb->clicked];
    const double full = fmin(share_found(comb, is_any), share_found(comb, are_coprime));
    return fmax(fmax(full, lacks_only_fundamental(comb) ? 0.8 : 0),
                hollow ? share_found(comb, is_odd) - 0.2 : 0);
}

static double measure_surplus_db(const QvComb *comb, int number)
{
    double sum = 0, weights = QV_TINY;
    for (int n = number; n <= MIN(6 * number, comb->count); n += number) {
        const double own = comb->amplitudes[n - 1];
        double others = 0.03 * own + QV_TINY;
        for (int m = MAX(n - 2, 1); m <= MIN(n + 2, comb->count); m++)
            if (m % number != 0)
                others = fmax(others, comb->amplitudes[m - 1]);
        sum += sqrt(own) * 20 * log10(own / others + 0.1);
        weights += sqrt(own);
    }
    return sum / weights;
}

static double measure_others_db(const QvComb *comb, int number)
{
    double powers[2] = {QV_TINY, QV_TINY};
    for (int n = 1; n <= comb->count; n++)
        powers[n % number == 0] += qv_square(comb->amplitudes[n - 1]);
    return 10 * log10(powers[0] / powers[1]);
}

QvComb qv_comb_fit(const QvExcerpt *excerpt, QvPoint ridge, int number)
{
    g_assert(number >= 1 && number <= QV_MAX_CLICKED);
    QvComb comb = {.time_s = ridge.time_s, .clicked = number - 1};
    const double top_hz = qv_excerpt_top_hz(excerpt);
    g_autoptr(QvSpectrum) spectrum =
        qv_spectrum_new(excerpt, 1.3 * qv_window_for_s(ridge.hz / number), excerpt->rate);
    qv_spectrum_take(spectrum, ridge.time_s);
    const double stretch = fit_series(spectrum, ridge.hz, number, &comb.pitch_hz);
    double misses = 0, weights = QV_TINY;
    for (int n = 1; n <= QV_MAX_PARTIALS; n++) {
        const double ratio = stretched(n, stretch), hz = comb.pitch_hz * ratio;
        if (hz > top_hz && n > number)
            break;
        const double reach_hz = fmin(0.3 * spectrum->resolution_hz + 0.005 * hz, comb.pitch_hz / 5);
        const QvPeak peak = qv_spectrum_peak_near(spectrum, hz, reach_hz);
        const double around_hz = fmax(comb.pitch_hz / 2, 5 * spectrum->resolution_hz);
        comb.ratios[comb.count] = ratio;
        if (n == number)
            comb.amplitudes[comb.count] = qv_spectrum_at(spectrum, hz) + QV_TINY;
        else if (peak.amplitude > PEAK_CONTRAST * qv_spectrum_floor(spectrum, hz, around_hz))
            comb.amplitudes[comb.count] = peak.amplitude;
        if (comb.amplitudes[comb.count] > 0 && n <= number + 4) {
            const double weight = sqrt(comb.amplitudes[comb.count]);
            misses += weight * fmin(fabs(peak.hz - hz) / reach_hz, 1);
            weights += weight;
        }
        comb.count++;
    }
    comb.misfit = misses / weights;
    comb.support = measure_support(&comb);
    comb.others_db = measure_others_db(&comb, number);
    comb.surplus_db = measure_surplus_db(&comb, number);
    return comb;
}
