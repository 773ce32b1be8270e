#include "analysis/finder/listen.h"

#include "analysis/finder/features.h"
#include "io/resampler.h"

#define PIECE_FRAMES 16384

QvSignal *qv_listen_mono(QvSignal *signal)
{
    return qv_signal_new_mono(signal, qv_signal_telling_channel(signal));
}

float *qv_listen(QvSignal *mono, int64_t start, int64_t count)
{
    g_autoptr(QvResampler) resampler = qv_resampler_new(mono->rate, QV_FEATURE_RATE, 1);
    const int64_t piece = CLAMP(count * mono->rate / QV_FEATURE_RATE, 16, PIECE_FRAMES);
    g_autoptr(QvBuffer) in = qv_buffer_new(1, piece);
    g_autofree float *narrow = g_new(float, piece);
    float *samples = g_new(float, count);
    int64_t from = llround((double)start * mono->rate / QV_FEATURE_RATE);
    for (int64_t done = 0; done < count; from += piece) {
        int64_t ready = piece;
        qv_signal_read(mono, from, in);
        for (int64_t i = 0; i < piece; i++)
            narrow[i] = (float)qv_clamp(in->channel[0][i], -1e12, 1e12);
        const float *made = qv_resampler_run(resampler, narrow, &ready);
        for (int64_t i = 0; i < ready && done < count; i++)
            samples[done++] = made[i];
    }
    return samples;
}
