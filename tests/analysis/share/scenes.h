/* Made-up mixtures whose notes are known, for the tests of this folder. */
#pragma once

#include "analysis/share/selection.h"
#include "support/support.h"

#define SCENE_RATE 22050

/* Partial n has amplitude 1 / n and, if the note fades, fades √n times as fast. */
typedef struct {
    double hz, start_s, end_s;
    int partials;
    const double *ratios; /* NULL for a series */
    double stretch, fade_s;
    double vibrato_cents, glide_cents;
    bool odd_only, no_fundamental;
    double pan; /* from −1, left, to 1 */
} Tone;

typedef struct {
    int rate;
    QvSettings settings;
    QvBuffer *note, *mixture; /* `note` has only the tones of add_note */
    GArray *score;            /* ids count from 1, in the order of adding */
} Scene;

static inline Scene scene_new(int rate, int channels, double seconds)
{
    const int64_t frames = llround(seconds * rate);
    return (Scene){rate, qv_settings_default(), qv_buffer_new_silent(channels, frames),
                   qv_buffer_new_silent(channels, frames), qv_score_notes_new()};
}

static inline void scene_clear(Scene *scene)
{
    qv_buffer_free(scene->note);
    qv_buffer_free(scene->mixture);
    g_array_unref(scene->score);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Scene, scene_clear)

static inline double partial_hz(Tone tone, int n)
{
    return tone.hz * (tone.ratios ? tone.ratios[n - 1]
                                  : n * sqrt((1 + tone.stretch * n * n) / (1 + tone.stretch)));
}

static inline void play(const QvBuffer *out, int rate, Tone tone)
{
    const double length_s = tone.end_s - tone.start_s, attack_s = tone.fade_s > 0 ? 0.002 : 0.02;
    const int64_t first = llround(tone.start_s * rate);
    const int64_t end = MIN(llround(tone.end_s * rate), out->frames);
    double turns = 0;
    for (int64_t i = first; i < end; i++) {
        const double t = (double)(i - first) / rate;
        const double cents =
            tone.vibrato_cents * sin(2 * G_PI * 5.5 * t) + tone.glide_cents * t / length_s;
        const double level = qv_smoothstep(t / attack_s) * qv_smoothstep((length_s - t) / 0.02);
        turns += exp2(cents / 1200) / rate;
        double sum = 0;
        for (int n = tone.no_fundamental ? 2 : 1; n <= tone.partials; n += tone.odd_only ? 2 : 1)
            if (partial_hz(tone, n) < 0.45 * rate)
                sum += 0.1 / n * sin(n * tone.hz + 2 * G_PI * partial_hz(tone, n) * turns) *
                       (tone.fade_s > 0 ? exp(-t * sqrt(n) / tone.fade_s) : 1);
        for (int c = 0; c < out->channels; c++)
            out->channel[c][i] += level * sum * (c % 2 ? 1 + tone.pan : 1 - tone.pan);
    }
}

static inline QvScoreNote *scene_note(const Scene *scene, int id)
{
    return &g_array_index(scene->score, QvScoreNote, id - 1);
}

/* These return the note's id. Its line has the glide, but not the vibrato. */
static inline int add_other(const Scene *scene, Tone tone)
{
    play(scene->mixture, scene->rate, tone);
    QvScoreNote note = {.id = (int)scene->score->len + 1,
                        .start_s = tone.start_s,
                        .end_s = tone.end_s,
                        .pitch_hz = tone.hz,
                        .confidence = 1};
    const int points = (int)((tone.end_s - tone.start_s) / QV_LINE_STEP_S) + 1;
    note.line = tone.glide_cents != 0 ? qv_line_new(tone.start_s, points) : NULL;
    for (int i = 0; note.line && i < points; i++)
        note.line->cents[i] = (int16_t)(tone.glide_cents * i / points);
    g_array_append_val(scene->score, note);
    return note.id;
}

static inline int add_note(const Scene *scene, Tone tone)
{
    play(scene->note, scene->rate, tone);
    return add_other(scene, tone);
}

static inline void add_chords(const Scene *scene)
{
    add_other(scene, (Tone){185, 0.1, 1.0, 8, .fade_s = 0.8});
    add_other(scene, (Tone){311, 0.1, 1.0, 8, .fade_s = 0.8});
    add_other(scene, (Tone){247, 1.1, 2.0, 8, .fade_s = 0.8});
    add_other(scene, (Tone){392, 1.1, 2.0, 8, .fade_s = 0.8});
}

static inline QvSignal *signal_of(const Scene *scene)
{
    return qv_signal_new_excerpt(scene->mixture, 0, scene->mixture->frames, scene->rate);
}

static inline QvShares *shares_on(QvSignal *signal, const Scene *scene)
{
    g_autoptr(QvScore) score =
        qv_score_new((const QvScoreNote *)scene->score->data, (int)scene->score->len);
    return qv_shares_new(signal, score);
}

static inline QvShares *shares_of(const Scene *scene)
{
    g_autoptr(QvSignal) signal = signal_of(scene);
    return shares_on(signal, scene);
}

static inline QvBuffer *extract(const Scene *scene, QvMask *mask)
{
    g_autoptr(QvSignal) signal = signal_of(scene);
    g_autoptr(QvMix) mix = qv_mix_new(&scene->settings);
    const int id = qv_mix_add(mix, NULL, mask)->id;
    g_autoptr(QvSignal) layer = qv_render_mix(signal, mix, QV_LAYER(id), NULL);
    return test_read_all(layer);
}

/* The signal-to-distortion ratio of what the mask takes, against the scene's note. */
static inline double extraction_db(const Scene *scene, QvMask *mask)
{
    g_autoptr(QvBuffer) got = extract(scene, mask);
    const double db = -test_error_db(got, scene->note);
    g_test_message("%.1f dB", db);
    return db;
}
