#include "analysis/share/levels.h"

/* The usual power of a partial falls as this power of its number, and above a knee as a further
 * power of its frequency. */
#define FALL_BY_NUMBER 0.7F
#define KNEE_HZ 500
#define FALL_BY_HZ 2.5F

/* The usual fades, in natural logarithms of power. Before its start a note rises by RISE in a
 * frame. After its end it drops by DROP, half of that in DROP_FRAMES, and the room takes DECAY in
 * each frame. */
#define RISE 1.9F
#define DROP 3.0F
#define DROP_FRAMES 4
#define DECAY 0.3F

/* In the time of another note of its pitch, it loses this much more for each frame, in each round.
 */
#define YIELD 0.2F

/* How much what is expected counts, where a measurement counts as much as it is pure. */
#define HELD_BELIEF 0.1F
#define FADE_BELIEF 0.2F
#define SERIES_BELIEF 0.05F
#define FUNDAMENTAL_BELIEF 0.03F
#define COURSE_BELIEF 0.5F

/* No measurement counts as less pure than this. */
#define LEAST_PURITY 0.05F

/* How much of a neighbour's say is left after each frame, or each partial, between them. */
#define FRAME_KEEP 0.85F
#define SERIES_KEEP 0.4F
#define COURSE_KEEP 0.5F

/* Powers are raised to this before they are weighed or averaged, somewhat as loudness is. */
#define LOUDNESS 0.33F

/* In amplitude, against level · envelope. */
#define HIGHEST_COURSE 4

/* Some notes are nearly pure sines, so no partial is expected to be further below what is heard. */
#define FURTHEST_LOG_DOUBT 3.0F

/* From this partial up, one that is so much stronger than expected is some other sound. */
#define FIRST_BOUNDED_PARTIAL 14
#define HIGHEST_LOG_EXCESS 4.6F

#define GUESSED_FROM_PARTIALS 6

/* After its end, a note's first partials take what is more than so many times the whole model. They
 * may swell this far above the least that they have been. */
#define RINGING_PARTIALS 10
#define EXPLAINED 2
#define RINGING_SWELL 1.5F

static float usual_log_level(const QvTone *tone, int partial)
{
    const float ratio = (float)partial + 1;
    const float above = (float)tone->note->pitch_hz * ratio / KNEE_HZ;
    return -FALL_BY_HZ / 2 * logf(1 + above * above) - FALL_BY_NUMBER * logf(ratio);
}

/* The logarithm of the power outside the note's times, against that at its nearer end. */
static float usual_log_fade(const QvTone *tone, int frame)
{
    const float early = tone->on - (float)frame, late = (float)frame - tone->off;
    if (early > 0)
        return -RISE * early;
    return late > 0 ? -DROP * late / (late + DROP_FRAMES) - DECAY * late : 0;
}

QV_VECTORISED static void scale(const float *restrict in, float factor, float *restrict out,
                                int count)
{
    for (int t = 0; t < count; t++)
        out[t] = MAX(in[t] * factor, QV_LEAST_POWER);
}

void qv_tone_guess_levels(QvTone *tone, const QvSpectra *spectra)
{
    int first = 0, end = 0;
    qv_tone_held_frames(tone, &first, &end);
    float sum = 0, weights = 0;
    for (int h = 0; h < MIN(tone->partials, GUESSED_FROM_PARTIALS); h++) {
        float power = QV_LEAST_POWER;
        for (int t = first; t < end; t++)
            power += qv_spectra_frame(
                spectra, spectra->total,
                tone->first +
                    t)[MIN((int)(tone->pitch[t] * tone->ratio[h] + 0.5F), spectra->bins - 1)];
        const float log_level = logf(power / (float)(end - first)) - usual_log_level(tone, h);
        sum += expf(LOUDNESS * log_level) / (float)(h + 1);
        weights += 1 / (float)(h + 1);
    }
    for (int t = 0; t < tone->frames; t++)
        tone->envelope[t] = expf(usual_log_fade(tone, t));
    for (int h = 0; h < tone->partials; h++) {
        tone->level[h] = expf(logf(sum / weights) / LOUDNESS + usual_log_level(tone, h));
        scale(tone->envelope, tone->level[h], tone->power + qv_tone_index(tone, h, 0),
              tone->frames);
    }
}

/* out[i] = Σ in[j] · keep^|i − j|, without j = i. */
static void sum_neighbours(const float *in, float keep, int count, float *out)
{
    float carried = 0;
    for (int i = 0; i < count; i++) {
        out[i] = carried;
        carried = keep * (carried + in[i]);
    }
    carried = 0;
    for (int i = count - 1; i >= 0; i--) {
        out[i] += carried;
        carried = keep * (carried + in[i]);
    }
}

QV_VECTORISED static void add_partial(const float *restrict heard, const float *restrict purity,
                                      float level, float *restrict sums, float *restrict weights,
                                      float *restrict purities, int count)
{
    const float root = sqrtf(level), say = powf(level, LOUDNESS);
    for (int t = 0; t < count; t++) {
        const float weight = say * (LEAST_PURITY + purity[t]) * (LEAST_PURITY + purity[t]);
        sums[t] += weight * sqrtf(heard[t]) / root;
        weights[t] += weight;
        purities[t] += weight * purity[t];
    }
}

static void refine_envelope(QvTone *tone)
{
    float sums[QV_FRAMES] = {0}, weights[QV_FRAMES] = {0}, purities[QV_FRAMES] = {0};
    for (int h = 0; h < tone->partials; h++) {
        const ptrdiff_t at = qv_tone_index(tone, h, 0);
        add_partial(tone->heard + at, tone->purity + at, tone->level[h], sums, weights, purities,
                    tone->frames);
    }
    int first = 0, end = 0;
    qv_tone_held_frames(tone, &first, &end);
    float near[QV_FRAMES], near_weights[QV_FRAMES], logs[QV_FRAMES], top = QV_LEAST_POWER;
    for (int t = 0; t < tone->frames; t++) {
        const float amplitude = sums[t] / weights[t];
        logs[t] = 2 * logf(amplitude + 1e-7F);
        purities[t] = purities[t] / weights[t] + 1e-3F;
        weights[t] = t >= first && t < end ? purities[t] : 0;
        sums[t] = weights[t] * amplitude;
    }
    sum_neighbours(sums, FRAME_KEEP, tone->frames, near);
    sum_neighbours(weights, FRAME_KEEP, tone->frames, near_weights);
    for (int t = 0; t < tone->frames; t++) {
        const int held = CLAMP(t, first, end - 1);
        const float usual =
            2 * logf((near[held] + sums[held]) / (near_weights[held] + weights[held]) + 1e-7F) +
            usual_log_fade(tone, t) - usual_log_fade(tone, held);
        const float belief = t != held && logs[t] > usual ? FADE_BELIEF : HELD_BELIEF;
        const float trespass = MAX(MAX(tone->from - (float)t, (float)t - tone->until), 0);
        tone->envelope[t] = expf((purities[t] * logs[t] + belief * usual) / (purities[t] + belief) -
                                 YIELD * trespass);
        top = MAX(top, tone->envelope[t]);
    }
    for (int t = 0; t < tone->frames; t++)
        tone->envelope[t] = MAX(tone->envelope[t] / top, 1e-9F);
}

/* The level that a partial's frames show, and how pure it is in them. */
QV_VECTORISED static float measure_level(const QvTone *tone, int partial, float *purity)
{
    const float *heard = tone->heard + qv_tone_index(tone, partial, 0);
    const float *purities = tone->purity + qv_tone_index(tone, partial, 0);
    float sum = 0, weights = 1e-20F, pure = 0;
    for (int t = 0; t < tone->frames; t++) {
        const float weight = purities[t] + 0.01F;
        sum += weight * heard[t];
        weights += weight * tone->envelope[t];
        pure += weight * tone->envelope[t] * purities[t];
    }
    *purity = pure / weights;
    return sum / weights + QV_LEAST_POWER;
}

static void refine_series(QvTone *tone)
{
    float logs[QV_MAX_PARTIALS], purities[QV_MAX_PARTIALS], usual[QV_MAX_PARTIALS];
    float sums[QV_MAX_PARTIALS] = {0}, weights[QV_MAX_PARTIALS] = {0};
    float near[QV_MAX_PARTIALS], near_weights[QV_MAX_PARTIALS];
    for (int h = 0; h < tone->partials; h++) {
        usual[h] = usual_log_level(tone, h);
        logs[h] = logf(measure_level(tone, h, &purities[h])) - usual[h];
        weights[h] = purities[h] + 2 * LEAST_PURITY;
        sums[h] = weights[h] * expf(LOUDNESS * logs[h]);
    }
    sum_neighbours(sums, SERIES_KEEP, tone->partials, near);
    sum_neighbours(weights, SERIES_KEEP, tone->partials, near_weights);
    for (int h = 0; h < tone->partials; h++) {
        float expected = tone->partials > 1 ? logf(near[h] / near_weights[h]) / LOUDNESS : logs[h];
        if (h >= FIRST_BOUNDED_PARTIAL)
            logs[h] = MIN(logs[h], expected + HIGHEST_LOG_EXCESS);
        expected = MAX(expected, logs[h] - FURTHEST_LOG_DOUBT);
        const float belief = h == 0 ? FUNDAMENTAL_BELIEF : SERIES_BELIEF;
        const float purity = purities[h] + LEAST_PURITY;
        tone->level[h] =
            expf(usual[h] + (purity * logs[h] + belief * expected) / (purity + belief));
        tone->level[h] = MAX(tone->level[h], QV_LEAST_POWER);
    }
}

/* A partial's own course: its amplitude against level · envelope, as it is where it is pure,
 * nearby in time or in the series. */
QV_VECTORISED static void refine_courses(QvTone *tone)
{
    const int frames = tone->frames;
    const size_t count = (size_t)frames * tone->partials;
    g_autofree float *room = g_new0(float, 4 * count);
    float *restrict sums = room, *restrict weights = room + count;
    float *restrict below = room + 2 * count, *restrict below_weights = room + 3 * count;
    float sum[QV_FRAMES] = {0}, weight[QV_FRAMES] = {0};
    const float keep = COURSE_KEEP, plain = COURSE_BELIEF;
    for (int h = 0; h < tone->partials; h++) {
        const ptrdiff_t at = qv_tone_index(tone, h, 0);
        for (int t = 0; t < frames; t++) {
            const float purity = tone->purity[at + t];
            const float course = sqrtf(tone->heard[at + t] / (tone->level[h] * tone->envelope[t]));
            weights[at + t] = purity * purity;
            sums[at + t] = weights[at + t] * MIN(course, HIGHEST_COURSE);
            below[at + t] = sum[t];
            below_weights[at + t] = weight[t];
            sum[t] = keep * (sum[t] + sums[at + t]);
            weight[t] = keep * (weight[t] + weights[at + t]);
        }
    }
    memset(sum, 0, sizeof sum);
    memset(weight, 0, sizeof weight);
    for (int h = tone->partials - 1; h >= 0; h--) {
        const ptrdiff_t at = qv_tone_index(tone, h, 0);
        for (int t = 0; t < frames; t++) {
            const float course = (sums[at + t] + below[at + t] + sum[t] + plain) /
                                 (weights[at + t] + below_weights[at + t] + weight[t] + plain);
            tone->power[at + t] =
                MAX(tone->level[h] * tone->envelope[t] * course * course, QV_LEAST_POWER);
            sum[t] = keep * (sum[t] + sums[at + t]);
            weight[t] = keep * (weight[t] + weights[at + t]);
        }
    }
}

void qv_tone_claim_ringing(QvTone *tone)
{
    int first = 0, end = 0;
    qv_tone_held_frames(tone, &first, &end);
    for (int h = 0; h < MIN(tone->partials, RINGING_PARTIALS); h++) {
        const ptrdiff_t at = qv_tone_index(tone, h, 0);
        float *heard = tone->heard + at, *purity = tone->purity + at;
        const float *power = tone->power + at;
        float most = heard[end - 1];
        for (int t = end; t < tone->frames && (float)t < tone->until; t++) {
            const float sound = heard[t] / purity[t], model = power[t] / purity[t];
            const float claimed = MIN(sound - EXPLAINED * model, most);
            most = MIN(most, RINGING_SWELL * sound);
            if (claimed > heard[t]) {
                heard[t] = claimed;
                purity[t] = claimed / sound;
            }
        }
    }
}

void qv_tone_refine_levels(QvTone *tone, const QvSpectra *spectra)
{
    refine_envelope(tone);
    refine_series(tone);
    refine_courses(tone);
    const float both = tone->heard_side[0] + tone->heard_side[1] + QV_LEAST_POWER;
    for (int side = 0; spectra->sides > 1 && side < spectra->sides; side++)
        tone->side[side] = 0.02F + 0.96F * (tone->heard_side[side] + QV_LEAST_POWER / 2) / both;
}
