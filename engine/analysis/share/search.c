#include "analysis/share/search.h"

#include "analysis/share/bar.h"

/* The search tries this many steps to each side of the note's own line. */
#define STEP_CENTS 10
#define REACH 12
#define STEPS (2 * REACH + 1)
#define LONGEST_LEAP 4 /* steps in a frame; a wide vibrato needs them */

#define LINE_PARTIALS 10
#define STIFF_PARTIALS 20

/* Costs, against a salience of about 1 for a series that stands out fully. */
#define LEAP_COST 0.02F
#define STRAY_COST 0.003F
#define STRAY_COST_FROM_LINE 0.008F /* for a note whose line has been measured */
#define TRESPASS_COST 8

/* Notes that are nearer than this many steps are in unison. */
#define UNISON_STEPS 5

/* A line may go this part of the way to another note. */
#define FENCE 0.42F

/* Another note's partial is a rival within so many bins and such a share of the frequency. */
#define RIVAL_BINS 1.5F
#define RIVAL_SHARE 0.02F
#define RIVAL_WEIGHT 3

/* A peak is measured against the mean of this many bins to each side. */
#define SURROUND 16
#define SALIENT_BINS 1536
#define FAINT 0.02F /* of the loudest surround; weaker peaks count for less */

/* From that of a guitar's low string to that of a piano's treble. */
#define LEAST_STIFFNESS 2e-5F
#define STIFFNESS_STEP 1.13F
#define STIFFNESSES 48
#define STIFF_ADVANTAGE 1.08F

/* A stiff string's fundamental lies below the harmonic series that fits it best. */
#define STIFF_PITCH_STEP 0.0015F
#define STIFF_STEPS_DOWN 10
#define STIFF_STEPS_UP 3

/* How far each bin stands out from those around it, from 0 to about 1. */
typedef struct {
    int bins;
    float values[QV_FRAMES][SALIENT_BINS];
} Salience;

QV_VECTORISED static void find_salience(const float *power, int bins, float *restrict out)
{
    float roots[SALIENT_BINS + 2 * SURROUND], sums[SALIENT_BINS + 2 * SURROUND], top = 0;
    for (int k = 0; k < bins + 2 * SURROUND; k++)
        sums[k] = roots[k] = sqrtf(power[k - SURROUND]);
    for (int span = 1; span <= SURROUND; span *= 2)
        for (int k = 0; k < bins + 2 * SURROUND - span; k++)
            sums[k] += sums[k + span];
    for (int k = 0; k < bins; k += SURROUND)
        top = MAX(top, sums[k]);
    for (int k = 0; k < bins; k++)
        out[k] = roots[k + SURROUND] * (SURROUND / 2.0F) / (sums[k] + FAINT * top + 1e-9F);
}

static inline float salience_at(const float *values, int bins, float bin)
{
    const int below = (int)MIN(bin, (float)bins);
    if (below + 1 >= bins)
        return 0;
    return values[below] + (bin - (float)below) * (values[below + 1] - values[below]);
}

/* The frame of `other` at that of `tone`, or −1 if it is not held then. */
static int rival_frame(const QvTone *tone, int frame, const QvTone *other)
{
    const int t = tone->first + frame - other->first;
    const bool held = other != tone && qv_tone_sounds(other, tone->first + frame) &&
                      (float)t >= other->on - 2 && (float)t <= other->off + 3;
    return held ? t : -1;
}

/* Keeps a line off the peaks of a note that lies a semitone away. */
static void fence(const QvTone *tone, int frame, const QvTone *tones, int count, float *scores)
{
    for (const QvTone *other = tones; other < tones + count; other++) {
        const int t = rival_frame(tone, frame, other);
        const float steps =
            t < 0 ? 0 : log2f(other->pitch[t] / tone->pitch[frame]) * 1200 / STEP_CENTS;
        for (int step = 0; fabsf(steps) > UNISON_STEPS && fabsf(steps) < STEPS && step < STEPS;
             step++)
            if ((float)(step - REACH) / steps > FENCE)
                scores[step] -= TRESPASS_COST;
    }
}

/* For each step: 1 where a partial has its place to itself, and less the more rivals it has. */
QV_VECTORISED static void find_trust(const QvTone *tone, int partial, int frame,
                                     const QvTone *tones, int count, const float *factors,
                                     float *restrict trusts)
{
    const float own = tone->pitch[frame] * tone->ratio[partial];
    float rivals[STEPS] = {0};
    for (const QvTone *other = tones; other < tones + count; other++) {
        const int t = rival_frame(tone, frame, other);
        if (t < 0)
            continue;
        const float pitch = other->pitch[t];
        for (int step = 0; step < STEPS; step++) {
            const float bin = own * factors[step], number = MAX(rintf(bin / pitch), 1);
            const bool near = fabsf(bin - number * pitch) < RIVAL_BINS + RIVAL_SHARE * bin;
            rivals[step] += near ? MIN((float)(partial + 1) / number, 2) : 0;
        }
    }
    /* Leaving a rival's peak must earn nothing by itself. */
    for (int step = 0; step < STEPS; step++)
        trusts[step] = 1 / (1 + RIVAL_WEIGHT * MAX(rivals[step], rivals[REACH]));
}

static void score_steps(const QvTone *tone, int frame, const Salience *salience,
                        const QvTone *tones, int count, const float *factors, float *scores)
{
    const float *values = salience->values[tone->first + frame];
    float weights = 1e-6F;
    memset(scores, 0, STEPS * sizeof *scores);
    for (int h = 0; h < MIN(tone->partials, LINE_PARTIALS); h++) {
        const float bin = tone->pitch[frame] * tone->ratio[h];
        const float weight = 1 / sqrtf((float)h + 1);
        float trusts[STEPS];
        find_trust(tone, h, frame, tones, count, factors, trusts);
        for (int step = 0; step < STEPS; step++)
            scores[step] +=
                weight * trusts[step] * salience_at(values, salience->bins, bin * factors[step]);
        weights += weight * trusts[REACH];
    }
    const float stray_cost = tone->note->line ? STRAY_COST_FROM_LINE : STRAY_COST;
    for (int step = 0; step < STEPS; step++)
        scores[step] =
            scores[step] / weights - stray_cost * (float)((step - REACH) * (step - REACH));
    fence(tone, frame, tones, count, scores);
}

static int best_step(const float *scores, int near, int reach, float leap_cost)
{
    int best = near;
    float most = scores[near];
    for (int step = MAX(near - reach, 0); step <= MIN(near + reach, STEPS - 1); step++) {
        const float score = scores[step] - leap_cost * (float)abs(step - near);
        if (score > most) {
            most = score;
            best = step;
        }
    }
    return best;
}

/* The best path through the steps, by Viterbi's method. */
static void find_line(const QvTone *tone, const Salience *salience, const QvTone *tones, int count,
                      float *line)
{
    float factors[STEPS], totals[QV_FRAMES][STEPS] = {{0}};
    for (int step = 0; step < STEPS; step++)
        factors[step] = exp2f((float)((step - REACH) * STEP_CENTS) / 1200);
    int first = 0, end = 0;
    qv_tone_held_frames(tone, &first, &end);
    for (int t = first; t < end; t++) {
        score_steps(tone, t, salience, tones, count, factors, totals[t]);
        for (int step = 0; t > first && step < STEPS; step++) {
            const int from = best_step(totals[t - 1], step, LONGEST_LEAP, LEAP_COST);
            totals[t][step] += totals[t - 1][from] - LEAP_COST * (float)abs(step - from);
        }
    }
    int step = best_step(totals[end - 1], REACH, REACH, 0);
    for (int t = end - 1; t >= first; t--) {
        line[t] = tone->pitch[t] * factors[step];
        step = t > first ? best_step(totals[t - 1], step, LONGEST_LEAP, LEAP_COST) : step;
    }
    for (int t = 0; t < tone->frames; t++)
        line[t] = line[CLAMP(t, first, end - 1)];
}

static int compare_floats(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

/* h · √(1 + B·h²), against the first partial. */
static float stiff_ratio(int partial, float stiffness)
{
    const float h = (float)(partial + 1);
    return h * sqrtf((1 + stiffness * h * h) / (1 + stiffness));
}

/* Stiff strings hold their pitch, so they are looked for in the mean of the frames. A stiff series
 * must explain it clearly better than a harmonic one. */
static void find_stiffness(QvTone *tone, const Salience *salience)
{
    int first = 0, end = 0;
    qv_tone_held_frames(tone, &first, &end);
    float mean[SALIENT_BINS] = {0}, sorted[QV_FRAMES], weights[STIFF_PARTIALS];
    memcpy(sorted, tone->pitch + first, (end - first) * sizeof *sorted);
    qsort(sorted, end - first, sizeof *sorted, compare_floats);
    const float middle = sorted[(end - first) / 2];
    const int partials = MIN(tone->partials, STIFF_PARTIALS);
    float best = 0, best_pitch = 0, best_stiffness = 0;
    for (int h = 0; h < partials; h++)
        weights[h] = 1 / sqrtf((float)h + 1);
    for (int t = first; t < end; t++) {
        const float *values = salience->values[tone->first + t];
        for (int k = 0; k < salience->bins; k++)
            mean[k] += values[k];
        for (int h = 0; h < partials; h++)
            best += STIFF_ADVANTAGE * weights[h] *
                    salience_at(values, salience->bins, tone->pitch[t] * tone->ratio[h]);
    }
    float stiffness = 0;
    for (int i = 0; i < STIFFNESSES; i++) {
        float ratios[STIFF_PARTIALS];
        for (int h = 0; h < partials; h++)
            ratios[h] = stiff_ratio(h, stiffness);
        for (int step = -STIFF_STEPS_DOWN; step <= STIFF_STEPS_UP; step++) {
            const float pitch = middle * (1 + STIFF_PITCH_STEP * (float)step);
            float score = 0;
            for (int h = 0; h < partials; h++)
                score += weights[h] * salience_at(mean, salience->bins, pitch * ratios[h]);
            score *= i == 0 ? STIFF_ADVANTAGE : 1;
            if (score > best) {
                best = score;
                best_pitch = pitch;
                best_stiffness = stiffness;
            }
        }
        stiffness = MAX(stiffness * STIFFNESS_STEP, stiffness + LEAST_STIFFNESS / 2);
    }
    if (best_stiffness == 0)
        return;
    tone->steady = true;
    for (int h = 0; h < tone->partials; h++)
        tone->ratio[h] = stiff_ratio(h, best_stiffness);
    for (int t = 0; t < tone->frames; t++)
        tone->pitch[t] = best_pitch;
}

void qv_tones_find_pitch(QvTone *tones, int count, const QvSpectra *spectra)
{
    g_autofree Salience *salience = g_new(Salience, 1);
    salience->bins = MIN(spectra->bins, SALIENT_BINS);
    for (int t = 0; t < QV_FRAMES; t++)
        find_salience(qv_spectra_frame(spectra, spectra->total, t), salience->bins,
                      salience->values[t]);
    g_autofree float *lines = g_new(float, (size_t)count *QV_FRAMES);
    for (int i = 0; i < count; i++)
        find_line(&tones[i], salience, tones, count, lines + (ptrdiff_t)i * QV_FRAMES);
    for (int i = 0; i < count; i++) {
        memcpy(tones[i].pitch, lines + (ptrdiff_t)i * QV_FRAMES, tones[i].frames * sizeof(float));
        find_stiffness(&tones[i], salience);
    }
    for (int i = 0; i < count; i++)
        qv_tone_find_bar(&tones[i], tones, count, spectra);
}
