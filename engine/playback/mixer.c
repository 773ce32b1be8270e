#include "playback/mixer.h"

#define TONE_LEVEL 0.2
#define TONE_DECAY_S 0.22
#define TONE_ATTACK_S 0.004

/* An audition fades quickly, to leave the note its attack. */
static const double FADE_S[QV_LANES] = {[QV_LANE_MUSIC] = 0.02, [QV_LANE_AUDITION] = 0.006};

void qv_mixer_reset(QvMixer *mixer, QvStreamFormat format)
{
    const int tone_serial = mixer->own.tone_serial;
    memset(&mixer->own, 0, sizeof mixer->own);
    mixer->own.tone_serial = tone_serial;
    mixer->format = format;
    for (int lane = 0; lane < QV_LANES; lane++)
        qv_deck_reset(&mixer->decks[lane], (int64_t)(FADE_S[lane] * format.rate) + 1);
}

/* A new key takes over the phase and the level of the last, so it cannot click. */
static void play_tone(QvMixer *mixer, float *out, int64_t frames)
{
    const int serial = mixer->tone_serial;
    const double rate = mixer->format.rate, step = 2 * G_PI * mixer->tone_hz / rate;
    if (serial != mixer->own.tone_serial) {
        mixer->own.tone_serial = serial;
        mixer->own.tone_target = TONE_LEVEL;
    }
    for (int64_t i = 0; i < frames && mixer->own.tone_target > 1e-5; i++) {
        const double phase = mixer->own.tone_phase = fmod(mixer->own.tone_phase + step, 2 * G_PI);
        mixer->own.tone_target *= 1 - 1 / (TONE_DECAY_S * rate);
        mixer->own.tone_level +=
            (mixer->own.tone_target - mixer->own.tone_level) / (TONE_ATTACK_S * rate + 1);
        double value = 0;
        for (int h = 1; h <= 3 && h * step < G_PI; h++)
            value += sin(h * phase) / (h * h);
        for (int c = 0; c < mixer->format.channels; c++)
            out[i * mixer->format.channels + c] += (float)(value * mixer->own.tone_level);
    }
}

static void measure(QvMixer *mixer, const float *out, int64_t frames)
{
    const int channels = mixer->format.channels;
    for (int side = 0; side < 2; side++) {
        float peak = 0;
        for (int64_t i = 0; i < frames; i++)
            peak = fmaxf(peak, fabsf(out[i * channels + side % channels]));
        /* Taken out first, so that a peak that is read meanwhile is not put back. */
        mixer->peak[side] = fmaxf(peak, atomic_exchange(&mixer->peak[side], 0));
    }
}

void qv_mixer_run(float *out, int64_t frames, void *data)
{
    QvMixer *mixer = data;
    const int64_t samples = frames * mixer->format.channels;
    memset(out, 0, samples * sizeof *out);
    for (int lane = 0; lane < QV_LANES; lane++)
        qv_deck_play(&mixer->decks[lane], out, frames,
                     (int64_t)(mixer->latency_s * mixer->format.rate));
    play_tone(mixer, out, frames);
    measure(mixer, out, frames);
    for (int64_t i = 0; i < samples; i++)
        out[i] = CLAMP(out[i], -1.0F, 1.0F);
    mixer->callbacks++;
}
