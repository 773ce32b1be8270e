#include "analysis/share/tone.h"

/* How far the line may be wrong within a window, as a share of the pitch. */
#define JITTER 0.001F

/* The variance, in bins², of a partial that starts or stops in the middle of the window. */
#define EDGE_BLUR 1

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
                     .partials = (int)fmin(spectra->bins / pitch, QV_MAX_PARTIALS)};
    for (int t = 0; t < tone->frames; t++) {
        const double time_s = spectra->start_s + (first + t) * spectra->frame_s;
        const double cents =
            qv_line_cents_at(note->line, qv_clamp(time_s, note->start_s, note->end_s));
        tone->pitch[t] = (float)qv_clamp(pitch * exp2(cents / 1200), 1, spectra->bins);
    }
    for (int side = 0; side < spectra->sides; side++)
        tone->side[side] = 1 / (float)spectra->sides;
    qv_tone_set_stiffness(tone, 0);
    const size_t count = (size_t)tone->partials * tone->frames;
    tone->power = g_new0(float, 5 * count);
    tone->heard = tone->power + count;
    tone->purity = tone->heard + count;
    tone->offset = tone->purity + count;
    tone->factor = tone->offset + count;
    tone->peaks = g_new(QvPeak, count);
    return true;
}

void qv_tone_clear(QvTone *tone)
{
    g_free(tone->power);
    g_free(tone->peaks);
}

void qv_tone_set_stiffness(QvTone *tone, float stiffness)
{
    tone->stiffness = stiffness;
    for (int h = 0; h < tone->partials; h++)
        tone->ratio[h] = qv_stiff_ratio(h, stiffness);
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
        sways[t] = 1 * reach * reach * (before * before + after * after) / 2 + jitter * jitter;
        const float from_on = ((float)t - tone->on) / reach;
        const float from_off = ((float)t - tone->off) / reach;
        blurs[t] = EDGE_BLUR * (1 / (1 + expf(MIN(1.5F * from_on, 30))) * 2 +
                                0.3F / (1 + from_off * from_off / 4)) +
                   0.02F;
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
    for (int h = 0; h < tone->partials; h++) {
        const ptrdiff_t at = qv_tone_index(tone, h, frame - tone->first);
        qv_peak_add(shapes, tone->peaks[at], gain * tone->power[at], spectrum);
    }
}
