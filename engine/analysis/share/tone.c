#include "analysis/share/tone.h"

/* How far the line may be wrong within a window, as a share of the pitch. */
#define JITTER 0.001F

/* The variance, in bins², of a partial that starts or stops in the middle of the window. */
#define START_BLUR 1.0F
#define END_BLUR 0.3F
#define LEAST_BLUR 0.02F

/* A repeat is this near in pitch, and overlaps the note before it by at most this much. */
#define REPEAT_CENTS 60
#define REPEAT_OVERLAP_S 0.06

bool qv_tone_init(QvTone *tone, const QvScoreNote *note, const QvSpectra *spectra)
{
    const double on = (note->start_s - spectra->start_s) / spectra->frame_s;
    const double off = (note->end_s - spectra->start_s) / spectra->frame_s;
    const double pitch = note->pitch_hz / spectra->bin_hz;
    const int first =
        (int)qv_floor_within(on - QV_SLAB_LEAD_S / spectra->frame_s + 1, 0, QV_FRAMES);
    const int end = (int)qv_floor_within(off + QV_SLAB_TAIL_S / spectra->frame_s, first, QV_FRAMES);
    if (end == first || !(pitch >= 1 && pitch < spectra->bins))
        return false;
    *tone = (QvTone){.note = note,
                     .first = first,
                     .frames = end - first,
                     .on = (float)qv_clamp(on - first, -QV_FRAMES, 2 * QV_FRAMES),
                     .off = (float)qv_clamp(off - first, -QV_FRAMES, 2 * QV_FRAMES),
                     .from = -INFINITY,
                     .until = INFINITY,
                     .partials = (int)fmin(spectra->bins / pitch, QV_MAX_PARTIALS)};
    for (int t = 0; t < tone->frames; t++) {
        const double time_s = spectra->start_s + (first + t) * spectra->frame_s;
        const double cents =
            qv_line_cents_at(note->line, qv_clamp(time_s, note->start_s, note->end_s));
        tone->pitch[t] = (float)qv_clamp(pitch * exp2(cents / 1200), 1, spectra->bins);
    }
    for (int side = 0; side < spectra->sides; side++)
        tone->side[side] = 1 / (float)spectra->sides;
    for (int h = 0; h < tone->partials; h++)
        tone->ratio[h] = (float)h + 1;
    const size_t count = (size_t)tone->partials * tone->frames;
    tone->power = g_new0(float, 5 * count);
    tone->heard = tone->power + count;
    tone->purity = tone->heard + count;
    tone->offset = tone->purity + count;
    tone->factor = tone->offset + count;
    tone->peaks = g_new(QvPeak, count);
    tone->low_partials = (int)fmin(QV_LOW_BINS / pitch, tone->partials);
    tone->wave = g_new0(float complex, (size_t)tone->low_partials * tone->frames);
    return true;
}

void qv_tone_clear(QvTone *tone)
{
    g_free(tone->power);
    g_free(tone->peaks);
    g_free(tone->wave);
}

void qv_tone_hand_over(QvTone *earlier, QvTone *later)
{
    const QvScoreNote *a = earlier->note, *b = later->note;
    if (b->start_s <= a->start_s || b->start_s < a->end_s - REPEAT_OVERLAP_S ||
        fabs(1200 * log2(b->pitch_hz / a->pitch_hz)) > REPEAT_CENTS)
        return;
    const float apart = (float)(later->first - earlier->first);
    earlier->until = MIN(earlier->until, later->on + apart);
    later->from = MAX(later->from, MIN(earlier->off - apart, later->on));
}

void qv_tone_place_peaks(QvTone *tone, const QvSpectra *spectra)
{
    /* The standard deviation of time under the window's square, in frames. */
    const float reach = 0.1414F * QV_WINDOW_FRAMES;
    float sways[QV_FRAMES], blurs[QV_FRAMES];
    for (int t = 0; t < tone->frames; t++) {
        const float here = tone->pitch[t], jitter = JITTER * here;
        const float before = here - tone->pitch[MAX(t - 1, 0)];
        const float after = tone->pitch[MIN(t + 1, tone->frames - 1)] - here;
        sways[t] = reach * reach * (before * before + after * after) / 2 + jitter * jitter;
        const float from_on = ((float)t - tone->on) / reach;
        const float from_off = ((float)t - tone->off) / reach;
        blurs[t] = LEAST_BLUR + 2 * START_BLUR / (1 + expf(MIN(1.5F * from_on, 30))) +
                   END_BLUR / (1 + from_off * from_off / 4);
    }
    for (int h = 0; h < tone->partials; h++)
        qv_peaks_place(tone->pitch, sways, blurs, tone->ratio[h], spectra->bins - 1, tone->frames,
                       tone->peaks + qv_tone_index(tone, h, 0));
}

void qv_tone_held_frames(const QvTone *tone, int *first, int *end)
{
    *first = (int)qv_floor_within(tone->on + 1, 0, tone->frames - 1);
    *end = (int)qv_floor_within(tone->off + 1, *first + 1, tone->frames);
}

QV_VECTORISED void qv_tone_add(const QvTone *tone, int frame, float gain, float *spectrum)
{
    const QvPeakShape *shapes = qv_peak_shapes();
    const QvPeak *peaks = tone->peaks;
    const float *powers = tone->power;
    const ptrdiff_t step = tone->frames, end = step * tone->partials;
    for (ptrdiff_t at = frame - tone->first; at < end; at += step)
        qv_peak_add(shapes, peaks[at], gain * powers[at], spectrum);
}

QvTimbre qv_tone_timbre(const QvTone *tone)
{
    const int judged_frames = 25;
    int first = 0, end = 0;
    qv_tone_held_frames(tone, &first, &end);
    end = MIN(end, first + judged_frames);
    QvTimbre timbre = {.left = tone->side[1] > 0 ? tone->side[0] : 0.5F};
    float halves[2] = {QV_LEAST_POWER, QV_LEAST_POWER}, norm = 0;
    for (int h = 0; h < MIN(tone->partials, QV_TIMBRE_PARTIALS); h++) {
        float sum = 0;
        for (int t = first; t < end; t++) {
            const float power = tone->power[qv_tone_index(tone, h, t)];
            sum += power;
            halves[2 * (t - first) >= end - first] += power;
        }
        timbre.shape[h] = sqrtf(sqrtf(sum));
        norm += timbre.shape[h] * timbre.shape[h];
    }
    for (int h = 0; h < QV_TIMBRE_PARTIALS; h++)
        timbre.shape[h] /= sqrtf(norm);
    timbre.decay_db = (float)qv_clamp(10 * log10f(halves[0] / halves[1]), -3, 12);
    return timbre;
}
