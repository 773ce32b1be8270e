#include "analysis/share/attack.h"

#include "fft/fft.h"
#include "transform/window.h"

/* Each partial is measured in steps, from BEFORE steps ahead of the time. */
#define PARTIALS 8
#define STEP_S 0.015
#define BEFORE 8
#define STEPS 18
#define WINDOW_S 0.05
#define LEAST_PERIODS 6

/* A new attack raises most partials by this much; another note's raises only a few. */
#define ATTACK_DB 5.5
#define STEADY_SHARE 0.4

static double power_at(const QvBuffer *samples, int64_t first, const QvComplex *wave,
                       int64_t length)
{
    double power = 1e-30;
    for (int c = 0; c < samples->channels; c++) {
        QvComplex sum = 0;
        for (int64_t i = 0; i < length; i++)
            sum += samples->channel[c][first + i] * wave[i];
        power += qv_power(sum);
    }
    return power;
}

bool qv_is_attacked(QvSignal *source, double time_s, double hz)
{
    const int64_t length =
        llround(qv_clamp(LEAST_PERIODS / hz, WINDOW_S, 4 * WINDOW_S) * source->rate);
    const int64_t step = llround(STEP_S * source->rate);
    g_autoptr(QvBuffer) samples = qv_buffer_new(source->channels, length + STEPS * step);
    qv_signal_read(source, llround(time_s * source->rate) - BEFORE * step - length / 2, samples);
    g_autofree QvComplex *wave = g_new(QvComplex, length);
    double steady = 0, all = 1e-30;
    for (int h = 1; h <= PARTIALS && h * hz < source->rate / 2.0; h++) {
        for (int64_t i = 0; i < length; i++)
            wave[i] = qv_window_at(QV_WINDOW_HANN, 2 * (double)i / (double)length - 1) *
                      qv_phasor(2 * G_PI * h * hz * (double)i / source->rate);
        double least = INFINITY, rise = 1;
        for (int i = 0; i < STEPS; i++) {
            const double power = power_at(samples, i * step, wave, length);
            least = fmin(least, power);
            rise = fmax(rise, power / least);
        }
        const double loudness = cbrt(least);
        steady += 10 * log10(rise) < ATTACK_DB ? loudness : 0;
        all += loudness;
    }
    return steady <= STEADY_SHARE * all;
}
