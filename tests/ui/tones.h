/* The recording that most window tests open: two steady tones in stereo. */
#pragma once

#include "io/export.h"
#include "ui/desktop.h"

#define LOW_HZ 440.0
#define HIGH_HZ 2500.0
#define TONE 0.25

static inline const char *write_tones(void)
{
    g_autoptr(QvBuffer) tones = test_silence(2, 6);
    test_add_tone(tones, LOW_HZ, TONE, 0, 6, 0.05);
    test_add_tone(tones, HIGH_HZ, TONE, 0, 6, 0.05);
    return test_write_audio("tones.wav", tones, QV_ENCODING_FLOAT);
}

static inline double middle_amplitude(const QvBuffer *samples, int channel, double hz)
{
    const QvBuffer middle = test_span(samples, 2.5, 3.5);
    return test_amplitude(&middle, channel, hz);
}
