#include "analysis/repair/profile.h"

#include <stdlib.h>

/* A partial is looked for in a patch 7 columns by 3 bins, and an attack in one 3 by 25. */
#define PARTIAL_BINS 1
#define ATTACK_BINS 12

/* What Gaussian noise reaches in those patches every second or so, as a ratio to its mean. A buzz
 * or crackle reaches more, and the sample tells how much. */
#define PARTIAL_CEILING 2.2F
#define ATTACK_CEILING 1.6F
#define POOLED_BINS 10

#define MOST_RUNS 8
#define RUN_COLUMNS 64

#define MOST_PROBES 256
#define PROBE_COLUMNS 8
#define QUIET_WITHIN_DB 2.0

/* A probe's mean power in steady noise is under 1 / this of the noise's once in ten times. */
#define OVER_LOW_DECILE 2.5F

/* With no marked stretch, more than this many times a ceiling is taken to be music. */
#define MOST_UNSTEADINESS 2.0F

struct QvProfile {
    int bins;
    float *mean, *partial_ceiling, *attack_ceiling;
    float storage[];
};

static QvProfile *new_profile(int bins)
{
    QvProfile *profile = g_malloc0(sizeof *profile + 3 * sizeof(float) * bins);
    profile->bins = bins;
    profile->mean = profile->storage;
    profile->partial_ceiling = profile->mean + bins;
    profile->attack_ceiling = profile->partial_ceiling + bins;
    return profile;
}

/* The columns about one, under a triangle, over the noise's mean. */
QV_VECTORISED static void measure(const QvProfile *profile, const QvPowers *powers, int column,
                                  int reach, float *restrict out)
{
    const int bins = profile->bins;
    memset(out, 0, bins * sizeof *out);
    for (int d = -reach; d <= reach; d++) {
        const float weight = (float)(reach + 1 - abs(d)) / (float)((reach + 1) * (reach + 1));
        const float *values = qv_powers_column(powers, CLAMP(column + d, 0, powers->columns - 1));
        for (int k = 0; k < bins; k++)
            out[k] += weight * values[k];
    }
    for (int k = 0; k < bins; k++)
        out[k] /= profile->mean[k];
}

static void measure_patches(const QvProfile *profile, const QvPowers *powers, int column,
                            float *scratch, float *partials, float *attacks)
{
    measure(profile, powers, column, QV_PROFILE_REACH, scratch);
    qv_smooth_across(scratch, partials, profile->bins, PARTIAL_BINS);
    measure(profile, powers, column, 1, scratch);
    qv_smooth_across(scratch, attacks, profile->bins, ATTACK_BINS);
}

QV_VECTORISED void qv_profile_ratios(const QvProfile *profile, const QvPowers *powers, int column,
                                     float *out)
{
    const float *values = qv_powers_column(powers, column);
    for (int k = 0; k < profile->bins; k++)
        out[k] = values[k] / profile->mean[k];
}

QV_VECTORISED void qv_profile_prominence(const QvProfile *profile, const QvPowers *powers,
                                         int column, float *scratch, float *out)
{
    float *attacks = scratch + profile->bins;
    measure_patches(profile, powers, column, scratch, out, attacks);
    for (int k = 0; k < profile->bins; k++)
        out[k] = MAX(out[k] / profile->partial_ceiling[k], attacks[k] / profile->attack_ceiling[k]);
}

static void add_mean(const QvPowers *powers, float share, float *mean)
{
    for (int t = 0; t < powers->columns; t++)
        for (int k = 0; k < powers->bins; k++)
            mean[k] += qv_powers_column(powers, t)[k] * (share / (float)powers->columns);
}

/* A short sample leaves some bins low by chance, and noise would whistle through them. They are
 * raised to the geometric mean of their neighbours, which the lines of a hum hardly lift. */
static void fill_dips(QvProfile *profile)
{
    g_autofree float *logs = g_new0(float, 2 * (size_t)profile->bins);
    for (int k = 0; k < profile->bins; k++)
        logs[k] = logf(MAX(profile->mean[k], QV_POWERS_LEAST));
    qv_smooth_across(logs, logs + profile->bins, profile->bins, 3);
    for (int k = 0; k < profile->bins; k++)
        profile->mean[k] = MAX(profile->mean[k], expf(logs[profile->bins + k]));
}

static void find_ceilings(QvProfile *profile, const GPtrArray *runs, float most_unsteadiness)
{
    const size_t bins = profile->bins;
    g_autofree float *room = g_new0(float, 5 * bins);
    float *as_partial = room + bins, *as_attack = room + 2 * bins;
    float *partials = room + 3 * bins, *attacks = room + 4 * bins;
    for (guint i = 0; i < runs->len; i++) {
        const QvPowers *powers = runs->pdata[i];
        const int edge = MIN(QV_PROFILE_REACH - 1, (powers->columns - 1) / 2);
        for (int t = edge; t < powers->columns - edge; t++) {
            measure_patches(profile, powers, t, room, as_partial, as_attack);
            for (size_t k = 0; k < bins; k++) {
                partials[k] = MAX(partials[k], as_partial[k]);
                attacks[k] = MAX(attacks[k], as_attack[k]);
            }
        }
    }
    qv_smooth_across(partials, profile->partial_ceiling, profile->bins, POOLED_BINS);
    qv_smooth_across(attacks, profile->attack_ceiling, profile->bins, POOLED_BINS);
    for (size_t k = 0; k < bins; k++) {
        profile->partial_ceiling[k] = CLAMP(profile->partial_ceiling[k], PARTIAL_CEILING,
                                            most_unsteadiness * PARTIAL_CEILING);
        profile->attack_ceiling[k] =
            CLAMP(profile->attack_ceiling[k], ATTACK_CEILING, most_unsteadiness * ATTACK_CEILING);
    }
}

/* Up to `most` runs of up to `columns` windows, spread evenly inside the frames [start, stop). */
static GPtrArray *read_runs(QvSignal *source, int64_t length, int64_t start, int64_t stop,
                            int columns, int most)
{
    const int64_t hop = length / QV_POWERS_OVERLAP;
    const int64_t spare = MAX(stop - start - length, 0) / hop;
    const int64_t each = MIN(spare + 1, columns), count = MIN(qv_ceil_div(spare + 1, each), most);
    const int64_t first = MIN(start + length / 2, (start + stop) / 2);
    GPtrArray *runs = g_ptr_array_new_with_free_func(g_free);
    for (int64_t i = 0; i < count; i++) {
        const int64_t column = (spare + 1 - each) * i / MAX(count - 1, 1);
        g_ptr_array_add(runs, qv_powers_new(source, length, first + column * hop, (int)each));
    }
    return runs;
}

static QvProfile *new_mean_of(const GPtrArray *runs, int64_t length)
{
    QvProfile *profile = new_profile((int)(length / 2 + 1));
    for (guint i = 0; i < runs->len; i++)
        add_mean(runs->pdata[i], 1 / (float)runs->len, profile->mean);
    return profile;
}

QvProfile *qv_profile_learn(QvSignal *source, int64_t length, double start_s, double end_s)
{
    const int64_t start = qv_floor_within(start_s * source->rate, 0, source->frames);
    const int64_t stop = qv_floor_within(end_s * source->rate, start, source->frames);
    g_autoptr(GPtrArray) runs = read_runs(source, length, start, stop, RUN_COLUMNS, MOST_RUNS);
    QvProfile *profile = new_mean_of(runs, length);
    fill_dips(profile);
    find_ceilings(profile, runs, INFINITY);
    return profile;
}

static int compare_floats(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

/* Digital silence is no sample of the noise. */
static bool has_silence(const QvPowers *powers)
{
    for (int t = 0; t < powers->columns; t++)
        if (qv_powers_column(powers, t)[powers->bins / 8] < 100 * QV_POWERS_LEAST)
            return true;
    return false;
}

/* The mean over log frequency of a spectrum's decibels. */
static float level_db(const float *spectrum, int bins)
{
    float sum = 0, weights = 0;
    for (int k = 0; k < bins; k++) {
        sum += 10 * log10f(spectrum[k]) / (float)(k + 8);
        weights += 1 / (float)(k + 8);
    }
    return sum / weights;
}

/* Borrowed. The very quietest are passed over, since they may be a fade. */
static GPtrArray *pick_quietest(const GPtrArray *probes, const float *spectra, int bins)
{
    GPtrArray *quiet = g_ptr_array_new();
    float levels[MOST_PROBES] = {0}, sorted[MOST_PROBES] = {0};
    for (size_t i = 0; i < probes->len; i++)
        levels[i] = sorted[i] = level_db(spectra + i * bins, bins);
    qsort(sorted, probes->len, sizeof *sorted, compare_floats);
    for (guint i = 0; i < probes->len; i++)
        if (fabsf(levels[i] - sorted[probes->len / 32]) <= QUIET_WITHIN_DB)
            g_ptr_array_add(quiet, probes->pdata[i]);
    return quiet;
}

QvProfile *qv_profile_learn_quietest(QvSignal *source, int64_t length)
{
    const int bins = (int)(length / 2 + 1);
    g_autoptr(GPtrArray) probes =
        read_runs(source, length, 0, source->frames, PROBE_COLUMNS, MOST_PROBES);
    for (guint i = probes->len; i > 0; i--)
        if (has_silence(probes->pdata[i - 1]))
            g_ptr_array_remove_index(probes, i - 1);
    g_autofree float *spectra = g_new0(float, (size_t)(probes->len + 1) * bins);
    for (size_t i = 0; i < probes->len; i++)
        add_mean(probes->pdata[i], 1, spectra + i * bins);
    g_autoptr(GPtrArray) quiet = pick_quietest(probes, spectra, bins);
    QvProfile *profile = new_mean_of(quiet, length);
    /* A note may ring on in the quietest parts, but noise is there all the time. */
    for (int k = 0; k < bins; k++) {
        float powers[MOST_PROBES] = {0};
        for (size_t i = 0; i < probes->len; i++)
            powers[i] = spectra[i * bins + k];
        qsort(powers, probes->len, sizeof *powers, compare_floats);
        profile->mean[k] = MIN(profile->mean[k], OVER_LOW_DECILE * powers[probes->len / 10]);
    }
    fill_dips(profile);
    find_ceilings(profile, quiet, MOST_UNSTEADINESS);
    return profile;
}
