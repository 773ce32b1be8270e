#include "analysis/finder/survey.h"

#include "analysis/finder/features.h"
#include "analysis/finder/listen.h"
#include "base/parallel.h"
#include "base/text.h"
#include "fft/fft.h"

#define PROBES 64
#define PROBE_SAMPLES 4096
#define LOWEST_HZ 100
#define HIGHEST_HZ 1600

/* A peak is a partial if its power is this far above that of the bins a lobe away. */
#define PEAK_RATIO 10
#define LOBE_BINS 3

/* The length of the mean of the partials' directions, where a semitone is a full turn. Instruments
 * that are tuned together reach this, and a lone voice or noise does not. */
#define LEAST_AGREEMENT 0.4

typedef struct {
    QvSignal *mono;
    int64_t step;
    struct {
        QvComplex direction;
        double weight, loudness;
    } probes[PROBES];
} Probing;

static void probe(int64_t index, void *data)
{
    Probing *probing = data;
    g_autofree float *samples = qv_listen(probing->mono, index * probing->step, PROBE_SAMPLES);
    g_autofree double *windowed = g_new(double, PROBE_SAMPLES);
    g_autofree QvComplex *spectrum = g_new(QvComplex, PROBE_SAMPLES / 2 + 1);
    for (int i = 0; i < PROBE_SAMPLES; i++)
        windowed[i] = samples[i] * (1 - cos(2 * G_PI * i / PROBE_SAMPLES));
    qv_fft_real_forward(qv_fft_real(QV_FFT_DEFAULT, PROBE_SAMPLES), windowed, spectrum);
    const double bin_hz = (double)QV_FEATURE_RATE / PROBE_SAMPLES;
    for (int bin = (int)(LOWEST_HZ / bin_hz); bin < HIGHEST_HZ / bin_hz; bin++) {
        const double below = cabs(spectrum[bin - 1]), here = cabs(spectrum[bin]),
                     above = cabs(spectrum[bin + 1]);
        const double around =
            fmax(qv_power(spectrum[bin - LOBE_BINS]), qv_power(spectrum[bin + LOBE_BINS]));
        if (here <= below || here < above || here * here < PEAK_RATIO * around)
            continue;
        /* Exact for a steady sine under a Hann window. */
        const double hz = (bin + 2 * (above - below) / (below + 2 * here + above)) * bin_hz;
        probing->probes[index].direction += here * qv_phasor(2 * G_PI * qv_pitch_key(hz, 440));
        probing->probes[index].weight += here;
    }
    probing->probes[index].loudness = qv_features_loudness(samples, PROBE_SAMPLES);
}

QvSurvey qv_survey(QvSignal *mono)
{
    const int64_t length = llround(qv_signal_seconds(mono) * QV_FEATURE_RATE);
    const int count = (int)CLAMP(2 * length / PROBE_SAMPLES, 1, PROBES);
    Probing probing = {.mono = mono, .step = MAX(length - PROBE_SAMPLES / 2, 0) / count};
    qv_parallel_for(count, probe, &probing);
    QvSurvey survey = {440, 0};
    QvComplex direction = 0;
    double weight = 0;
    for (int i = 0; i < count; i++) {
        direction += probing.probes[i].direction;
        weight += probing.probes[i].weight;
        survey.loudness = fmax(survey.loudness, probing.probes[i].loudness);
    }
    if (cabs(direction) > LEAST_AGREEMENT * weight)
        survey.tuning_hz = round(10 * qv_pitch_hz(69 + carg(direction) / (2 * G_PI), 440)) / 10;
    return survey;
}
