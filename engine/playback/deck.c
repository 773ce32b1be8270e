#include "playback/deck.h"

/* The search for a match has the same cost at any rate. */
#define MATCH_LAGS 256
#define MATCH_POINTS 256
#define DISTANCE_PRICE 0.1 /* in correlation, of moving by a whole fade */

void qv_deck_reset(QvDeck *deck, int64_t fade_frames)
{
    memset(&deck->own, 0, sizeof deck->own);
    deck->own.fade_frames = fade_frames;
    deck->next = NULL;
}

static const float *frame_at(const QvTake *take, int64_t count)
{
    return take->ring + count % take->capacity * take->format.channels;
}

/* The correlation of `frames` of two rings. */
static double correlate(const QvTake *a, int64_t a_count, const QvTake *b, int64_t b_count,
                        int64_t frames)
{
    double both = 0, a_power = 0, b_power = 0;
    for (int64_t i = 0; i < MATCH_POINTS; i++) {
        const float *left = frame_at(a, a_count + i * frames / MATCH_POINTS);
        const float *right = frame_at(b, b_count + i * frames / MATCH_POINTS);
        for (int c = 0; c < a->format.channels; c++) {
            both += (double)left[c] * right[c];
            a_power += (double)left[c] * left[c];
            b_power += (double)right[c] * right[c];
        }
    }
    return a_power * b_power > 0 ? both / sqrt(a_power * b_power) : 1;
}

/* Two takes out of phase would cancel in the fade and leave a gap. This moves the start of `next`
 * by less than a fade to where they agree best, and returns their correlation there. */
static double match_phase(const QvTake *current, QvTake *next, int64_t fade)
{
    const int64_t span = fade * 2 / 3, first = MAX(next->read - span / 2, 0);
    if (current->written - current->read < fade || next->written < first + span + fade)
        return 1;
    const int64_t exact = next->read;
    double best = -INFINITY, best_likeness = 0;
    for (int64_t i = 0; i < MATCH_LAGS; i++) {
        const int64_t count = first + i * span / MATCH_LAGS;
        const double likeness = correlate(current, current->read, next, count, fade);
        const double worth =
            likeness - DISTANCE_PRICE * fabs((double)(count - exact)) / (double)fade;
        if (worth > best) {
            best = worth;
            best_likeness = likeness;
            next->read = count;
        }
    }
    return fmax(best_likeness, 0);
}

static void accept_next(QvDeck *deck)
{
    QvTake *next = deck->next, *current = deck->own.current;
    const int64_t fade = deck->own.fade_frames;
    if (!next || deck->own.fade_left > 0)
        return;
    double likeness = 1, earlier_pace = 0;
    if (next->carries_on_from >= 0 && current) {
        /* The old take has played on while the new one was rendered. */
        const bool whole = next->written_all;
        const int64_t skip = qv_take_skip(next, current), written = next->written;
        if (!whole && skip + 2 * fade > written)
            return;
        next->read = MIN(skip, written);
        if (next->stretched || current->stretched)
            likeness = match_phase(current, next, fade);
        earlier_pace = current->frames_per_count / next->frames_per_count;
    }
    deck->own.fading = current;
    deck->own.current = next;
    deck->own.fade_left = fade;
    deck->own.idle_frames = 0;
    deck->own.likeness = likeness;
    deck->own.began = next->read;
    deck->own.earlier_pace = earlier_pace;
    deck->next = NULL;
}

/* The gains sum to 1 for takes that are alike, and their squares for takes that are not. */
static float fade_gain(const QvDeck *deck, int64_t left, bool rising)
{
    const double old = qv_smoothstep((double)left / (double)deck->own.fade_frames);
    return (float)((rising ? 1 - old : old) /
                   sqrt(1 - 2 * old * (1 - old) * (1 - deck->own.likeness)));
}

/* Adds what the ring has, up to `frames`, and returns how much that was. */
static int64_t add_take(const QvDeck *deck, QvTake *take, bool rising, float *out, int64_t frames)
{
    const int channels = take->format.channels;
    const int64_t read = take->read, count = MIN(frames, take->written - read);
    for (int64_t i = 0; i < count; i++) {
        const float gain = fade_gain(deck, deck->own.fade_left - i, rising);
        const float *frame = frame_at(take, read + i);
        for (int c = 0; c < channels; c++)
            out[i * channels + c] += gain * frame[c];
    }
    take->read = read + count;
    return count;
}

void qv_deck_play(QvDeck *deck, float *out, int64_t frames, int64_t latency)
{
    accept_next(deck);
    QvTake *take = deck->own.current;
    if (!take)
        return;
    const bool whole = take->written_all;
    const int64_t played = add_take(deck, take, true, out, frames);
    if (deck->own.fading)
        add_take(deck, deck->own.fading, false, out, MIN(frames, deck->own.fade_left));
    deck->own.fade_left = MAX(deck->own.fade_left - frames, 0);
    if (deck->own.fading && deck->own.fade_left == 0) {
        deck->own.fading->retired = true;
        deck->own.fading = NULL;
    }
    if (played < frames && !whole)
        deck->underruns++;
    if (whole)
        deck->own.idle_frames += frames - played;

    /* For as long as the latency, what is heard is still the take before, at its own speed. */
    const int64_t heard = take->read + deck->own.idle_frames - latency - deck->own.began;
    deck->position = qv_take_position(
        take,
        deck->own.began + (heard < 0 ? (int64_t)((double)heard * deck->own.earlier_pace) : heard));
    deck->position_serial = take->serial;
    if (deck->own.idle_frames > latency)
        deck->ended_serial = take->serial;
}
