/* The recordings that window tests share, and what they measure in them. */
#pragma once

#include "io/export.h"
#include "mask/sample.h"
#include "ui/desktop.h"

#define LOW_HZ 440.0
#define HIGH_HZ 2500.0
#define TONE 0.25

/* Two steady tones in stereo. */
static inline const char *write_tones(void)
{
    g_autoptr(QvBuffer) tones = test_silence(2, 6);
    test_add_tone(tones, LOW_HZ, TONE, 0, 6, 0.05);
    test_add_tone(tones, HIGH_HZ, TONE, 0, 6, 0.05);
    return test_write_audio("tones.wav", tones, QV_ENCODING_FLOAT);
}

/* Twelve seconds at 120 BPM. */
static inline const char *write_clicks(void)
{
    g_autoptr(QvBuffer) clicks = test_silence(1, 12);
    for (int beat = 1; beat < 24; beat++)
        test_add_tone(clicks, 1000, 0.5, beat * 0.5, beat * 0.5 + 0.02, 0);
    return test_write_audio("clicks.wav", clicks, QV_ENCODING_PCM16);
}

static inline double gain_at(const QvEditor *editor, double time_s, double hz)
{
    return qv_mask_near(qv_editor_layer(editor)->mask, (QvPoint){time_s, hz}, 1e-4, 1e-4);
}

static inline double middle_amplitude(const QvBuffer *samples, int channel, double hz)
{
    const QvBuffer middle = test_span(samples, 2.5, 3.5);
    return test_amplitude(&middle, channel, hz);
}
