#include "playback/mixer.h"

#define FADE_S 0.02
#define TONE_LEVEL 0.2
#define TONE_DECAY_S 0.22
#define TONE_ATTACK_S 0.004

void qv_mixer_reset(QvMixer *mixer, QvStreamFormat format)
{
    const int tone_serial = mixer->own.tone_serial;
    memset(&mixer->own, 0, sizeof mixer->own);
    mixer->own.tone_serial = tone_serial;
    mixer->format = format;
    mixer->next = NULL;
}

static int64_t fade_frames(const QvMixer *mixer)
{
    return (int64_t)(FADE_S * mixer->format.rate) + 1;
}

static void accept_next(QvMixer *mixer)
{
    QvTake *next = mixer->next, *current = mixer->own.current;
    if (!next || mixer->own.fade_left > 0)
        return;
    if (next->carries_on_from >= 0 && current) {
        /* The old take has played on while the new one was rendered. */
        const bool whole = next->written_all;
        const int64_t skip = current->read - next->carries_on_from, written = next->written;
        if (!whole && skip + 2 * fade_frames(mixer) > written)
            return;
        next->read = MIN(skip, written);
    }
    mixer->own.fading = current;
    mixer->own.current = next;
    mixer->own.fade_left = fade_frames(mixer);
    mixer->own.idle_frames = 0;
    mixer->next = NULL;
}

/* Adds what the ring has, up to `frames`, and returns how much that was. */
static int64_t add_take(const QvMixer *mixer, QvTake *take, bool rising, float *out, int64_t frames)
{
    const int channels = mixer->format.channels;
    const int64_t read = take->read, count = MIN(frames, take->written - read);
    for (int64_t i = 0; i < count; i++) {
        const double old =
            qv_smoothstep((double)(mixer->own.fade_left - i) / (double)fade_frames(mixer));
        const float gain = (float)(rising ? 1 - old : old);
        const float *frame = take->ring + (read + i) % take->capacity * channels;
        for (int c = 0; c < channels; c++)
            out[i * channels + c] += gain * frame[c];
    }
    take->read = read + count;
    return count;
}

static void play_takes(QvMixer *mixer, float *out, int64_t frames)
{
    QvTake *take = mixer->own.current;
    const bool whole = take->written_all;
    const int64_t played = add_take(mixer, take, true, out, frames);
    if (mixer->own.fading)
        add_take(mixer, mixer->own.fading, false, out, MIN(frames, mixer->own.fade_left));
    mixer->own.fade_left = MAX(mixer->own.fade_left - frames, 0);
    if (mixer->own.fading && mixer->own.fade_left == 0) {
        mixer->own.fading->retired = true;
        mixer->own.fading = NULL;
    }
    if (played < frames && !whole)
        mixer->underruns++;
    if (whole)
        mixer->own.idle_frames += frames - played;

    const int64_t latency = (int64_t)(mixer->latency_s * mixer->format.rate);
    const int64_t heard = take->read + mixer->own.idle_frames - latency;
    mixer->position = qv_take_position(take, take->carries_on_from < 0 ? MAX(heard, 0) : heard);
    mixer->position_serial = take->serial;
    if (mixer->own.idle_frames > latency)
        mixer->ended_serial = take->serial;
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

void qv_mixer_run(float *out, int64_t frames, void *data)
{
    QvMixer *mixer = data;
    const int64_t samples = frames * mixer->format.channels;
    memset(out, 0, samples * sizeof *out);
    accept_next(mixer);
    if (mixer->own.current)
        play_takes(mixer, out, frames);
    play_tone(mixer, out, frames);
    for (int64_t i = 0; i < samples; i++)
        out[i] = CLAMP(out[i], -1.0F, 1.0F);
    mixer->callbacks++;
}
