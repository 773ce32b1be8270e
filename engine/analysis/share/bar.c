#include "analysis/share/bar.h"

/* The spectrum of the blow is taken this many frames after the start, and compared with that as
 * long before. */
enum {
    BLOW_FRAMES = QV_WINDOW_FRAMES / 2 + 1
};

#define BAR_PARTIALS 14

/* In power: a missing harmonic against the fundamental, the faintest partial against it, and a peak
 * against both its flanks and against what was there before. */
#define MISSING 0.003F
#define FAINTEST 1e-4F
#define PROMINENCE 20
#define FLANK_BINS 4
#define FRESHNESS 4

/* The first two overtones of a plain bar, and of those cut for xylophones and marimbas. */
static const float BARS[][2] = {{2.76F, 5.4F}, {3, 6.2F}, {4, 10}};
#define BAR_TOLERANCE 0.1F

typedef struct {
    const QvTone *tone, *tones;
    int count, bins, frame;
    const float *after, *before; /* `before` is NULL if the start lies outside the spectra */
} Blow;

/* Whether another note has a harmonic there. One that was struck at another time has no claim to
 * what is new. */
static bool is_taken(const Blow *blow, float bin)
{
    for (const QvTone *other = blow->tones; other < blow->tones + blow->count; other++) {
        const int t = blow->frame - other->first;
        if (other == blow->tone || !qv_tone_sounds(other, blow->frame) || (float)t < other->on ||
            (blow->before && (float)t > other->on + 3 * BLOW_FRAMES))
            continue;
        for (int h = 0; h < other->partials; h++)
            if (fabsf(other->pitch[t] * other->ratio[h] - bin) < 1.5F)
                return true;
    }
    return false;
}

static bool is_fresh(const Blow *blow, int bin)
{
    return !blow->before || blow->after[bin] > FRESHNESS * blow->before[bin];
}

/* What the blow has added at a place. */
static float added_at(const Blow *blow, float place)
{
    const int bin = MIN((int)(place + 0.5F), blow->bins - 1);
    return blow->after[bin] - (blow->before ? blow->before[bin] : 0);
}

/* Where the start is not in sight, only the ratios that bars are known to have are believed. */
static bool is_likely(const Blow *blow, float ratio)
{
    for (size_t i = 0; i < G_N_ELEMENTS(BARS); i++)
        for (int j = 0; j < 2; j++)
            if (fabsf(ratio / BARS[i][j] - 1) < BAR_TOLERANCE)
                return true;
    return blow->before && ratio > BARS[0][1];
}

/* The place of the strongest new peak between two, or 0. */
static float find_peak(const Blow *blow, float low, float high, float least)
{
    const float *power = blow->after;
    float place = 0;
    for (int k = (int)low + 1; k <= MIN((int)high, blow->bins - 2); k++) {
        if (power[k] < least || power[k] <= power[k - 1] || power[k] < power[k + 1] ||
            power[k] < PROMINENCE * MAX(power[k - FLANK_BINS], power[k + FLANK_BINS]) ||
            !is_fresh(blow, k) || is_taken(blow, (float)k))
            continue;
        least = power[k];
        place = (float)k + (power[k + 1] - power[k - 1]) / (power[k - 1] + power[k] + power[k + 1]);
    }
    return place;
}

void qv_tone_find_bar(QvTone *tone, const QvTone *tones, int count, const QvSpectra *spectra)
{
    const int start = tone->first + (int)lroundf(tone->on);
    const int frame = MAX(start + BLOW_FRAMES, 0);
    if (!qv_tone_sounds(tone, frame) || (float)(frame - tone->first) > tone->off + BLOW_FRAMES)
        return;
    const Blow blow = {tone,
                       tones,
                       count,
                       spectra->bins,
                       frame,
                       qv_spectra_frame(spectra, spectra->total, frame),
                       start < BLOW_FRAMES
                           ? NULL
                           : qv_spectra_frame(spectra, spectra->total, start - BLOW_FRAMES)};
    const float pitch = tone->pitch[frame - tone->first];
    const float fundamental = added_at(&blow, pitch);
    if (!is_fresh(&blow, MIN((int)(pitch + 0.5F), spectra->bins - 1)))
        return;
    for (int h = 1; h < MIN(tone->partials, 3); h++)
        if (added_at(&blow, pitch * tone->ratio[h]) > MISSING * fundamental)
            return;
    for (int h = 2; h < MIN(tone->partials, BAR_PARTIALS); h++) {
        if (added_at(&blow, pitch * tone->ratio[h]) > MISSING * fundamental)
            continue;
        const float place = find_peak(&blow, pitch * ((float)h + 0.5F), pitch * ((float)h + 1.5F),
                                      FAINTEST * fundamental);
        if (place > 0 && fabsf(place - pitch * tone->ratio[h]) > 1 &&
            is_likely(&blow, place / pitch)) {
            tone->ratio[h] = place / pitch;
            tone->steady = true;
        }
    }
}
