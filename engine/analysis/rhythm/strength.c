#include "analysis/rhythm/strength.h"

#include "analysis/rhythm/filterbank.h"

#define SHORTEST_S 0.1
#define PIECE_STEPS 640

/* Floors are amplitudes against the local level. A rise that stays under one hardly counts. */
#define FLUX_FLOOR 0.005
#define EVIDENCE_FLOOR 0.0002
#define FLUX_LAG 3

/* The evidence compares the AFTER steps from a moment with BEFORE steps that end GAP earlier. */
#define AFTER 8
#define BEFORE 16
#define GAP 4
#define STEPS_PER_WINDOW 8.0

typedef struct {
    const QvMixdown *mixdown;
    const QvFilterbank *bank;
    QvStrength *strength;
} Job;

static int64_t window_start(const Job *job, int64_t step)
{
    return llround((double)step * job->mixdown->rate / QV_STRENGTH_RATE) -
           job->bank->window_length / 2;
}

/* One row of band powers for each step. A window that passes the end would hear the cut as a click,
 * so its row stays silent. */
static double *measure_rows(const Job *job, int64_t first, int64_t count)
{
    const QvFilterbank *bank = job->bank;
    const int64_t start = window_start(job, first);
    g_autofree double *samples = qv_mixdown_read(
        job->mixdown, start, window_start(job, first + count) + bank->window_length - start);
    QvComplex *scratch = g_new(QvComplex, bank->fft_length + 1);
    double *rows = g_new0(double, count * bank->count);
    for (int64_t i = 0; i < count; i++) {
        const int64_t from = window_start(job, first + i);
        if (from + bank->window_length <= job->mixdown->frames)
            qv_filterbank_run(bank, samples + (from - start), scratch, rows + i * bank->count);
    }
    g_free(scratch);
    return rows;
}

/* A band is compared with the loudest of itself and its neighbours a moment ago, so a partial that
 * only wavers adds nothing (after Böck and Widmer's SuperFlux). */
static void measure_flux(const Job *job, const double *row, double level, int64_t step)
{
    const int bands = job->bank->count;
    const double *earlier = row - FLUX_LAG * bands, least = FLUX_FLOOR * level;
    for (int k = 0; k < bands; k++) {
        const double beside = MAX(earlier[MAX(k - 1, 0)], earlier[MIN(k + 1, bands - 1)]);
        const double before = MAX(earlier[k], beside);
        if (row[k] <= before)
            continue;
        const QvFilter *filter = &job->bank->filters[k];
        const double rise = log((sqrt(row[k]) + least) / (sqrt(before) + least)) / G_LN10;
        job->strength->flux[step] += rise;
        job->strength->accent[step] += rise * filter->freedom / filter->center_hz;
    }
}

static void average_rows(const double *rows, int count, int bands, double least, double *mean)
{
    for (int k = 0; k < bands; k++)
        mean[k] = least;
    for (int i = 0; i < count; i++)
        qv_samples_add(mean, rows + i * bands, 1.0 / count, bands);
}

/* The log likelihood ratio of two powers to one, for Gaussian noise, over the bands that rose. Its
 * spread on steady noise does not depend on the noise's level or colour. */
static double measure_evidence(const QvFilterbank *bank, const double *row, double level,
                               double *scratch)
{
    const double least = pow(EVIDENCE_FLOOR * level, 2);
    double *before = scratch, *after = scratch + bank->count, sum = 0;
    average_rows(row - (GAP + BEFORE) * bank->count, BEFORE, bank->count, least, before);
    average_rows(row, AFTER, bank->count, least, after);
    for (int k = 0; k < bank->count; k++) {
        if (after[k] <= before[k])
            continue;
        const double ratio = after[k] / before[k];
        const double pooled = (BEFORE + AFTER * ratio) / (BEFORE + AFTER);
        sum += bank->filters[k].freedom * ((BEFORE + AFTER) * log(pooled) - AFTER * log(ratio));
    }
    return sum / STEPS_PER_WINDOW;
}

static void measure_piece(int64_t piece, void *data)
{
    const Job *job = data;
    const int64_t first = piece * PIECE_STEPS;
    const int64_t count = MIN(PIECE_STEPS, job->strength->count - first);
    double *rows = measure_rows(job, first - GAP - BEFORE, BEFORE + GAP + count + AFTER);
    double *scratch = g_new0(double, 2 * job->bank->count);
    for (int64_t i = 0; i < count; i++) {
        const double *row = rows + (BEFORE + GAP + i) * job->bank->count;
        const double level = qv_mixdown_level(job->mixdown, (double)(first + i) / QV_STRENGTH_RATE);
        measure_flux(job, row, level, first + i);
        job->strength->evidence[first + i] = measure_evidence(job->bank, row, level, scratch);
    }
    g_free(scratch);
    g_free(rows);
}

QvStrength *qv_strength_new(const QvMixdown *mixdown, QvStage stage, GError **error)
{
    g_autoptr(QvFilterbank) bank = qv_filterbank_new(mixdown->rate);
    g_autoptr(QvStrength) strength = g_new0(QvStrength, 1);
    const double seconds = (double)mixdown->frames / mixdown->rate;
    if (!mixdown->silent && seconds >= SHORTEST_S && bank->count > 0)
        strength->count = (int64_t)(seconds * QV_STRENGTH_RATE);
    strength->flux = g_new0(double, strength->count);
    strength->accent = g_new0(double, strength->count);
    strength->evidence = g_new0(double, strength->count);
    Job job = {mixdown, bank, strength};
    if (!qv_stage_run(stage, qv_ceil_div(strength->count, PIECE_STEPS), measure_piece, &job, error))
        return NULL;
    return g_steal_pointer(&strength);
}

void qv_strength_free(QvStrength *strength)
{
    if (!strength)
        return;
    g_free(strength->flux);
    g_free(strength->accent);
    g_free(strength->evidence);
    g_free(strength);
}
