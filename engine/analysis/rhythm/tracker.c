#include "analysis/rhythm/tracker.h"

#include "analysis/rhythm/curve.h"
#include "analysis/rhythm/tempo.h"

#define PULSE_WEIGHT 0.5
#define TIGHTNESS 250.0  /* an interval costs this times ln²(interval / period) */
#define WIDEST_RATIO 1.6 /* of an interval to the period; below 2 */
#define LONGEST_INTERVAL (2 * 60 * QV_STRENGTH_RATE / QV_SLOWEST_BPM)

typedef struct {
    int64_t count, slices;
    const double *tempi_bpm;
    double *totals;     /* the score of the best run of beats that ends at each step */
    int16_t *intervals; /* back to the beat before in that run; 0 for the first */
    double logarithms[LONGEST_INTERVAL + 1];
} Chains;

static double period_at(const Chains *chains, int64_t step)
{
    const double slice = (double)step / QV_STRENGTH_RATE / QV_TEMPO_HOP_S;
    return 60 * QV_STRENGTH_RATE / qv_curve_at(chains->tempi_bpm, chains->slices, slice);
}

/* What a beat at each step is worth: the accent there, and the local pulse at the chosen tempo,
 * which carries the phase over beats that nobody plays. */
static double *rewards(const double *accent, const QvPeriodogram *periodogram,
                       const double *tempi_bpm)
{
    const int64_t slices = qv_tempo_count(periodogram);
    g_autofree int *bands = g_new(int, slices);
    for (int64_t i = 0; i < slices; i++)
        bands[i] = (int)lround(qv_periodogram_band_at(periodogram, tempi_bpm[i] / 60));
    double *worth = qv_periodogram_pulse(periodogram, bands, slices, QV_TEMPO_HOP_S);
    for (int64_t i = 0; i < periodogram->count; i++)
        worth[i] = accent[i] + PULSE_WEIGHT * worth[i];
    return worth;
}

/* One step of Ellis's dynamic programme, with a period that varies. */
static void extend(const Chains *chains, int64_t step)
{
    const double period = period_at(chains, step), log_period = log(period);
    const int64_t longest = MIN((int64_t)(period * WIDEST_RATIO), step);
    double best = (double)step <= period ? 0 : -INFINITY;
    for (int64_t interval = (int64_t)(period / WIDEST_RATIO); interval <= longest; interval++) {
        const double stretch = chains->logarithms[interval] - log_period;
        const double total = chains->totals[step - interval] - TIGHTNESS * stretch * stretch;
        if (total > best) {
            best = total;
            chains->intervals[step] = (int16_t)interval;
        }
    }
    chains->totals[step] += best;
}

static GArray *trace_back(const Chains *chains)
{
    int64_t last = chains->count - 1;
    for (int64_t i = MAX(last - (int64_t)period_at(chains, last), 0); i < chains->count; i++)
        last = chains->totals[i] > chains->totals[last] ? i : last;
    guint count = 1;
    for (int64_t step = last; chains->intervals[step] > 0; step -= chains->intervals[step])
        count++;
    GArray *beats_s = g_array_set_size(g_array_new(FALSE, FALSE, sizeof(double)), count);
    for (int64_t step = last; count > 0; step -= chains->intervals[step])
        g_array_index(beats_s, double, --count) = (double)step / QV_STRENGTH_RATE;
    return beats_s;
}

GArray *qv_tracker_beats(const double *accent, const QvPeriodogram *periodogram, QvStage stage,
                         GError **error)
{
    g_autofree double *tempi_bpm =
        qv_tempo_follow(accent, periodogram, qv_stage_part(stage, 0, 0.6), error);
    if (!tempi_bpm)
        return NULL;
    g_autofree double *totals = rewards(accent, periodogram, tempi_bpm);
    g_autofree int16_t *intervals = g_new0(int16_t, periodogram->count);
    Chains chains = {
        periodogram->count, qv_tempo_count(periodogram), tempi_bpm, totals, intervals, {0}};
    for (int interval = 1; interval <= LONGEST_INTERVAL; interval++)
        chains.logarithms[interval] = log(interval);
    const QvStage chaining = qv_stage_part(stage, 0.6, 1);
    for (int64_t step = 0; step < chains.count; step++) {
        if (step % (60 * QV_STRENGTH_RATE) == 0 &&
            !qv_stage_report(chaining, (double)step / (double)chains.count, error))
            return NULL;
        extend(&chains, step);
    }
    return trace_back(&chains);
}
