#include "analysis/share/portions.h"

/* The noise of a bow or of breath, and of an attack, against the partials around it. */
#define HELD_NOISE 0.01F
#define ATTACK_NOISE 0.3F

/* Above the last partial, the noise falls by this from each group of bins to the next. */
#define NOISE_FALL 0.9F

/* Sound past this many times what the model and the notes' noise could explain is the rest's. */
#define UNEXPLAINED 4.0F

/* An attack is heard in the frames this near to it, and the note is loud this soon after. */
#define ATTACK_FRAMES 2.5F

/* The noise that the note could make, in each group of the floor. */
static void claim_noise(const QvTone *tone, int frame, int groups, float *claims)
{
    const int t = frame - tone->first;
    const float from_on = ((float)t - tone->on) / ATTACK_FRAMES,
                attack = expf(-MIN(from_on * from_on, 30));
    const int loud = MIN(MAX(t, (int)(tone->on + ATTACK_FRAMES)), tone->frames - 1);
    const float pitch = tone->pitch[t];
    float falling = 1;
    for (int group = 0; group < groups; group++) {
        const float place = ((float)group + 0.5F) * QV_FLOOR_BINS / pitch - 1;
        const int below = CLAMP((int)place, 0, tone->partials - 1);
        const int above = MIN(below + 1, tone->partials - 1);
        const float *low = tone->power + qv_tone_index(tone, below, 0);
        const float *high = tone->power + qv_tone_index(tone, above, 0);
        falling = place > (float)tone->partials ? MAX(falling * NOISE_FALL, 1e-6F) : 1;
        claims[group] =
            falling / (2 * pitch) *
            (HELD_NOISE * (low[t] + high[t]) + ATTACK_NOISE * attack * (low[loud] + high[loud]));
        if (((float)group + 1) * QV_FLOOR_BINS < pitch / 2)
            claims[group] = 0;
    }
}

QV_VECTORISED static void spread(const float *restrict levels, int groups, float *restrict bins)
{
    for (int group = 0; group < groups; group++)
        for (int k = 0; k < QV_FLOOR_BINS; k++)
            bins[group * QV_FLOOR_BINS + k] = levels[group];
}

QV_VECTORISED static void add(const float *restrict in, float *restrict sums, int count)
{
    for (int k = 0; k < count; k++)
        sums[k] += in[k];
}

QV_VECTORISED static void add_unexplained(const float *restrict power, const float *restrict noise,
                                          float *restrict model, int groups)
{
    for (int group = 0; group < groups; group++)
        for (int k = group * QV_FLOOR_BINS; k < (group + 1) * QV_FLOOR_BINS; k++)
            model[k] += MAX(power[k] - UNEXPLAINED * (model[k] + noise[group]), 0);
}

QV_VECTORISED static void divide(float *restrict values, const float *restrict sums, int count)
{
    for (int k = 0; k < count; k++)
        values[k] /= sums[k];
}

void qv_fit_portions(const QvFit *fit, int frame, float *portions)
{
    const QvSpectra *spectra = fit->spectra;
    const int groups = fit->floor_groups;
    g_autofree float *room = g_new0(float, (size_t)(fit->count + 3) * groups);
    float *floor = room + (ptrdiff_t)fit->count * groups, *claimed = floor + groups;
    float *granted = claimed + groups;
    for (int side = 0; side < spectra->sides; side++)
        add(qv_fit_floor(fit, side, frame), floor, groups);
    add(floor, claimed, groups);
    for (int i = 0; i < fit->count; i++) {
        if (!qv_tone_sounds(&fit->tones[i], frame))
            continue;
        claim_noise(&fit->tones[i], frame, groups, room + (ptrdiff_t)i * groups);
        add(room + (ptrdiff_t)i * groups, claimed, groups);
    }
    /* The floor is shared among the notes' claims and a claim of its own size for the rest. */
    for (int group = 0; group < groups; group++) {
        granted[group] = floor[group] / claimed[group];
        floor[group] = MAX(floor[group] * granted[group], QV_LEAST_POWER);
    }
    float *total = qv_spectra_frame(spectra, portions, fit->count);
    spread(floor, groups, total);
    for (int i = 0; i < fit->count; i++) {
        if (!qv_tone_sounds(&fit->tones[i], frame))
            continue;
        float *claims = room + (ptrdiff_t)i * groups, *own = qv_spectra_frame(spectra, portions, i);
        for (int group = 0; group < groups; group++)
            claims[group] *= granted[group];
        spread(claims, groups, own);
        qv_tone_add(&fit->tones[i], frame, 1, own);
        add(own, total, spectra->bins);
    }
    add_unexplained(qv_spectra_frame(spectra, spectra->total, frame), claimed, total, groups);
    for (int i = 0; i < fit->count; i++)
        if (qv_tone_sounds(&fit->tones[i], frame))
            divide(qv_spectra_frame(spectra, portions, i), total, spectra->bins);
}
