#include "support/shifting.h"

#define VIBRATO_HZ 6.0
#define VOICE_TOP_HZ 5000.0

QvBuffer *test_shift(const QvBuffer *samples, double speed, const QvShift *shift)
{
    g_autoptr(QvSignal) input = test_signal(samples);
    g_autoptr(QvSignal) output = qv_stretched_new(input, speed, shift, QV_FFT_DEFAULT);
    return test_read_all(output);
}

double test_vibrato_cents(double depth_cents, double time_s)
{
    return depth_cents * sin(2 * G_PI * VIBRATO_HZ * time_s);
}

QvBuffer *test_voice(double seconds, double hz, double depth_cents, double (*level)(double hz))
{
    QvBuffer *voice = test_silence(1, seconds);
    const int harmonics = (int)(VOICE_TOP_HZ / hz);
    g_autofree double *levels = g_new0(double, harmonics);
    for (int h = 0; h < harmonics; h++)
        levels[h] = level((h + 1) * hz);
    double angle = 0;
    for (int64_t i = 0; i < voice->frames; i++) {
        const double cents = test_vibrato_cents(depth_cents, (double)i / TEST_RATE);
        angle += 2 * G_PI * hz * exp2(cents / 1200) / TEST_RATE;
        const QvComplex first = qv_phasor(angle);
        QvComplex phasor = first;
        for (int h = 0; h < harmonics; h++, phasor = qv_multiply(phasor, first))
            voice->channel[0][i] += levels[h] * cimag(phasor);
    }
    return voice;
}

double test_bright(double hz)
{
    return 20 / hz;
}

/* Each sine is fitted under a Hann window and taken away. */
double test_impurity_db(const QvBuffer *samples, const double *hz, int count)
{
    const int64_t frames = samples->frames;
    g_autoptr(QvBuffer) fitted = qv_buffer_new_silent(1, frames);
    g_autofree double *windowed = g_new0(double, frames);
    for (int64_t i = 0; i < frames; i++)
        windowed[i] = samples->channel[0][i] * (1 - cos(2 * G_PI * (double)i / (double)frames));
    for (int p = 0; p < count; p++) {
        const QvComplex turn = qv_phasor(2 * G_PI * hz[p] / TEST_RATE);
        QvComplex sum = 0, phasor = 1;
        for (int64_t i = 0; i < frames; i++, phasor = qv_multiply(phasor, turn))
            sum += windowed[i] * conj(phasor);
        phasor = 2 * sum / (double)frames;
        for (int64_t i = 0; i < frames; i++, phasor = qv_multiply(phasor, turn))
            fitted->channel[0][i] += creal(phasor);
    }
    return test_error_db(fitted, samples);
}

double test_energy_between(const QvBuffer *samples, double start_s, double end_s)
{
    const QvBuffer part = test_span(samples, start_s, end_s);
    return test_energy(&part);
}

void test_level_range(const QvBuffer *samples, double amplitude, double *low_db, double *high_db)
{
    const int64_t length = test_frames(0.01);
    *low_db = INFINITY;
    *high_db = -INFINITY;
    for (int64_t at = 0; at + length <= samples->frames; at += length / 4) {
        const double power = qv_samples_energy(samples->channel[0] + at, length) / (double)length;
        const double level_db = 10 * log10(2 * power / (amplitude * amplitude));
        *low_db = fmin(*low_db, level_db);
        *high_db = fmax(*high_db, level_db);
    }
}
