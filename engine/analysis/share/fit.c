/* Each round shares the power of every bin among the partials and the floor, in proportion to what
 * the model gives them, and then fits each note to what it got. */
#include "analysis/share/fit.h"

#include "analysis/share/coherence.h"
#include "analysis/share/levels.h"
#include "analysis/share/pitch.h"
#include "analysis/share/search.h"

#define ROUNDS ((int)8)

/* The pitch is refined once the levels are roughly right, and the phases are heard once it is. */
#define FIRST_PITCH_ROUND 1
#define FIRST_PHASE_ROUND 3

/* Before this, sound is unexplained only because the levels are guesses. */
#define FIRST_RINGING_ROUND 1

/* This bounds the memory and the time that a block takes. */
#define MAX_TONES 256

/* The floor starts at this many times the least bin of its group. */
#define FLOOR_OVER_LEAST 8
#define FASTEST_FLOOR_RISE 2.0F /* in a round */

static void guess_floor(QvFit *fit)
{
    const QvSpectra *spectra = fit->spectra;
    for (int side = 0; side < spectra->sides; side++) {
        for (int t = 0; t < QV_FRAMES; t++) {
            const float *power = qv_spectra_frame(spectra, spectra->power[side], t);
            for (int group = 0; group < fit->floor_groups; group++) {
                const int first = group * QV_FLOOR_BINS;
                float least = power[first];
                for (int k = first + 1; k < MIN(first + QV_FLOOR_BINS, spectra->bins); k++)
                    least = MIN(least, power[k]);
                qv_fit_floor(fit, side, t)[group] = FLOOR_OVER_LEAST * least;
            }
        }
    }
}

/* One side of one frame: 1 / model, and sound / model. Both are padded with zeros. */
typedef struct {
    float *inverse, *excess;
} Comparison;

/* Also moves the floor towards the sound, by the bins in which it is the greater part. */
QV_VECTORISED static void compare(QvFit *fit, int side, int frame, Comparison out)
{
    const QvSpectra *spectra = fit->spectra;
    const float *power = qv_spectra_frame(spectra, spectra->power[side], frame);
    float *restrict floor = qv_fit_floor(fit, side, frame), *restrict model = out.inverse;
    for (int group = 0; group < fit->floor_groups; group++)
        for (int k = 0; k < QV_FLOOR_BINS; k++)
            model[group * QV_FLOOR_BINS + k] = floor[group];
    for (const QvTone *tone = fit->tones; tone < fit->tones + fit->count; tone++)
        if (qv_tone_sounds(tone, frame))
            qv_tone_add(tone, frame, tone->side[side], model);
    for (int group = 0; group < fit->floor_groups; group++) {
        QvLanes heard = {0}, expected = {0};
        for (int k = group * QV_FLOOR_BINS; k < (group + 1) * QV_FLOOR_BINS; k += QV_LANES) {
            const QvLanes inverse = 1 / *(QvLanes *)(model + k);
            const QvLanes excess = *(const QvLanes *)(power + k) * inverse;
            *(QvLanes *)(model + k) = inverse;
            *(QvLanes *)(out.excess + k) = excess;
            heard += excess * inverse;
            expected += inverse;
        }
        const float step = sqrtf(qv_lanes_sum(&heard) / qv_lanes_sum(&expected));
        floor[group] = MAX(floor[group] * MIN(step, FASTEST_FLOOR_RISE), QV_LEAST_POWER);
    }
    memset(model - QV_SPECTRUM_PAD, 0, QV_SPECTRUM_PAD * sizeof *model);
    memset(model + spectra->bins, 0,
           (spectra->stride - QV_SPECTRUM_PAD - spectra->bins) * sizeof *model);
}

/* One side's part in what is heard of each partial, before its power is applied. */
static inline void add_side(const QvPeakShape *shape, int first_bin, Comparison side, float part,
                            QvLanes *heard, QvLanes *moment, QvLanes *purity)
{
    const QvLanes *excess = (const QvLanes *)(side.excess + first_bin);
    const QvLanes *inverse = (const QvLanes *)(side.inverse + first_bin);
    QvLanes bins = (QvLanes){0, 1, 2, 3, 4, 5, 6, 7} - shape->middle;
    for (int group = 0; group < shape->groups; group++, bins += QV_LANES) {
        const QvLanes values = part * shape->values[group], got = values * excess[group];
        *heard += got;
        *moment += got * bins;
        *purity += values * values * inverse[group];
    }
}

QV_VECTORISED static void hear(QvTone *tone, int frame, const Comparison *sides, int side_count)
{
    const QvPeakShape *shapes = qv_peak_shapes();
    const Comparison left = sides[0], right = sides[1];
    const float left_part = tone->side[0], right_part = tone->side[1];
    const ptrdiff_t step = tone->frames, end = step * tone->partials;
    const QvPeak *peaks = tone->peaks;
    const float *powers = tone->power;
    float *heards = tone->heard, *purities = tone->purity, *offsets = tone->offset;
    QvLanes all_left = {0}, all_right = {0};
    for (ptrdiff_t at = frame - tone->first; at < end; at += step) {
        const QvPeakShape *shape = &shapes[peaks[at].shape];
        const float power = powers[at];
        QvLanes heard = {0}, moment = {0}, purity = {0};
        add_side(shape, peaks[at].first_bin, left, left_part, &heard, &moment, &purity);
        if (side_count > 1) {
            QvLanes more = {0};
            add_side(shape, peaks[at].first_bin, right, right_part, &more, &moment, &purity);
            all_left += power * heard;
            all_right += power * more;
            heard += more;
        }
        const QvSums sums = power * qv_lanes_sums(&heard, &moment, &purity);
        heards[at] = sums[0] + QV_LEAST_POWER;
        offsets[at] = sums[1] / (sums[0] + QV_LEAST_POWER);
        purities[at] = MAX(sums[2], 1e-6F);
    }
    tone->heard_side[0] += qv_lanes_sum(&all_left);
    tone->heard_side[1] += qv_lanes_sum(&all_right);
}

static void share_out(QvFit *fit)
{
    const QvSpectra *spectra = fit->spectra;
    g_autofree float *room = g_new0(float, (size_t)2 * QV_MAX_SIDES * spectra->stride);
    Comparison sides[QV_MAX_SIDES];
    for (int side = 0; side < QV_MAX_SIDES; side++)
        sides[side] = (Comparison){qv_spectra_frame(spectra, room, 2 * side),
                                   qv_spectra_frame(spectra, room, 2 * side + 1)};
    for (int i = 0; i < fit->count; i++)
        memset(fit->tones[i].heard_side, 0, sizeof fit->tones[i].heard_side);
    for (int t = 0; t < QV_FRAMES; t++) {
        for (int side = 0; side < spectra->sides; side++)
            compare(fit, side, t, sides[side]);
        for (QvTone *tone = fit->tones; tone < fit->tones + fit->count; tone++)
            if (qv_tone_sounds(tone, t))
                hear(tone, t, sides, spectra->sides);
    }
}

static int compare_lengths(const void *a, const void *b)
{
    const QvScoreNote *x = *(const QvScoreNote *const *)a, *y = *(const QvScoreNote *const *)b;
    const double longer_s = (x->end_s - x->start_s) - (y->end_s - y->start_s);
    return (longer_s < 0) - (longer_s > 0);
}

/* Of too many notes, the longest are taken. */
static void add_tones(QvFit *fit, const GPtrArray *notes)
{
    g_autoptr(GPtrArray) order = g_ptr_array_copy((GPtrArray *)notes, NULL, NULL);
    if (order->len > MAX_TONES)
        g_ptr_array_sort(order, compare_lengths);
    fit->tones = g_new(QvTone, MIN(order->len, MAX_TONES));
    for (guint i = 0; i < order->len && fit->count < MAX_TONES; i++)
        fit->count += qv_tone_init(&fit->tones[fit->count], order->pdata[i], fit->spectra);
    for (int i = 0; i < fit->count; i++)
        for (int j = 0; j < fit->count; j++)
            qv_tone_hand_over(&fit->tones[i], &fit->tones[j]);
}

QvFit *qv_fit_new(const QvSpectra *spectra, const GPtrArray *notes)
{
    QvFit *fit = g_new0(QvFit, 1);
    fit->spectra = spectra;
    add_tones(fit, notes);
    fit->floor_groups = (int)qv_ceil_div(spectra->bins, QV_FLOOR_BINS);
    fit->floor = g_new(float, (size_t)spectra->sides *QV_FRAMES * fit->floor_groups);
    guess_floor(fit);
    qv_tones_find_pitch(fit->tones, fit->count, spectra);
    for (QvTone *tone = fit->tones; tone < fit->tones + fit->count; tone++) {
        qv_tone_guess_levels(tone, spectra);
        qv_tone_place_peaks(tone, spectra);
    }
    for (int round = 0; round < ROUNDS; round++) {
        share_out(fit);
        if (round >= FIRST_PHASE_ROUND)
            qv_tones_hear_phases(fit->tones, fit->count, spectra);
        for (QvTone *tone = fit->tones; tone < fit->tones + fit->count; tone++) {
            if (round >= FIRST_RINGING_ROUND)
                qv_tone_claim_ringing(tone);
            qv_tone_refine_levels(tone, spectra);
            if (round >= FIRST_PITCH_ROUND) {
                qv_tone_refine_pitch(tone);
                qv_tone_place_peaks(tone, spectra);
            }
        }
    }
    return fit;
}

void qv_fit_free(QvFit *fit)
{
    for (int i = 0; i < fit->count; i++)
        qv_tone_clear(&fit->tones[i]);
    g_free(fit->tones);
    g_free(fit->floor);
    g_free(fit);
}
