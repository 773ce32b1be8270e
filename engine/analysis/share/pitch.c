#include "analysis/share/pitch.h"

#define HEEDED_PARTIALS 24

/* Sharing pulls what is heard towards the model, so each step is made longer. */
#define OVERSTEP 1.3F

/* How much the line resists bending, against a weight of about 25 for a pure fundamental. */
#define TENSION 10
#define STIFF_TENSION 3000

/* The weight of frames outside the note, which hold only its echo, and that of the line so far. */
#define ECHO_WEIGHT 0.02F
#define INERTIA 0.01F

/* Each partial of a stiff string or a bar strays a little from the formula. */
static void refine_ratios(QvTone *tone)
{
    for (int h = 0; h < tone->partials; h++) {
        float sum = 0, weights = QV_LEAST_POWER;
        for (int t = 0; t < tone->frames; t++) {
            const ptrdiff_t at = qv_tone_index(tone, h, t);
            const float weight = tone->heard[at];
            sum += weight * tone->purity[at] * tone->offset[at] / tone->pitch[t];
            weights += weight;
        }
        tone->ratio[h] = MAX(tone->ratio[h] + sum / weights, 0.5F);
    }
}

void qv_tone_refine_pitch(QvTone *tone)
{
    const QvPeakShape *shapes = qv_peak_shapes();
    float sums[QV_FRAMES] = {0}, weights[QV_FRAMES] = {0};
    for (int h = 0; h < MIN(tone->partials, HEEDED_PARTIALS); h++) {
        for (int t = 0; t < tone->frames; t++) {
            const ptrdiff_t at = qv_tone_index(tone, h, t);
            const float purity = tone->purity[at], ratio = tone->ratio[h];
            const float weight =
                purity * purity / (1.1F - purity) / shapes[tone->peaks[at].shape].spread * ratio;
            sums[t] += weight * (tone->pitch[t] + OVERSTEP * tone->offset[at] / ratio);
            weights[t] += weight;
        }
    }
    /* The smoothest line through these: a tridiagonal system, solved by elimination. */
    const float tension = tone->steady ? STIFF_TENSION : TENSION;
    int first = 0, end = 0;
    qv_tone_held_frames(tone, &first, &end);
    for (int t = 0; t < tone->frames; t++) {
        const float heed = t >= first - 2 && t < end + 2 ? 1 : ECHO_WEIGHT;
        weights[t] = heed * weights[t] + INERTIA;
        sums[t] = heed * sums[t] + INERTIA * tone->pitch[t];
        if (t > 0) {
            const float carried = tension / (tension + weights[t - 1]);
            weights[t] += carried * weights[t - 1];
            sums[t] += carried * sums[t - 1];
        }
    }
    const int last = tone->frames - 1;
    tone->pitch[last] = MAX(sums[last] / weights[last], 1);
    for (int t = last - 1; t >= 0; t--)
        tone->pitch[t] = MAX((sums[t] + tension * tone->pitch[t + 1]) / (weights[t] + tension), 1);
    if (tone->steady)
        refine_ratios(tone);
}
