/* One channel from several. */
#include "base/signal.h"

#define PROBES 32
#define PROBE_FRAMES 2048

/* In energy, against the mean of unrelated channels. */
#define CANCELLED 0.01

typedef struct {
    QvSignal signal;
    int channel;
} Mono;

static void mono_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    const int channel = ((Mono *)signal)->channel, channels = signal->input->channels;
    const int64_t piece = MIN(out->frames, (1 << 18) / channels);
    g_autoptr(QvBuffer) all = qv_buffer_new(channels, piece);
    qv_buffer_silence(out);
    for (int64_t done = 0; done < out->frames; done += piece) {
        const QvBuffer part = qv_buffer_slice(all, 0, MIN(piece, out->frames - done));
        qv_signal_read(signal->input, start + done, &part);
        for (int c = 0; c < channels; c++)
            if (channel == QV_CHANNEL_MIX || channel == c)
                qv_samples_add(out->channel[0] + done, part.channel[c],
                               channel == c ? 1 : 1.0 / channels, part.frames);
    }
}

QvSignal *qv_signal_new_mono(QvSignal *input, int channel)
{
    static const QvSignalClass KIND = {.read = mono_read};
    if (input->channels == 1)
        return qv_signal_ref(input);
    Mono *mono = qv_signal_alloc(&KIND, sizeof *mono, input);
    mono->signal.channels = 1;
    mono->channel = MIN(channel, input->channels - 1);
    return &mono->signal;
}

int qv_signal_telling_channel(QvSignal *signal)
{
    g_autoptr(QvBuffer) probe = qv_buffer_new(signal->channels, PROBE_FRAMES);
    double energies[QV_MAX_CHANNELS] = {0}, apart = 0, together = 0;
    for (int i = 0; signal->channels > 1 && i < PROBES; i++) {
        qv_signal_read(signal, signal->frames / PROBES * i, probe);
        for (int c = 0; c < signal->channels; c++) {
            energies[c] += qv_samples_energy(probe->channel[c], PROBE_FRAMES);
            if (c > 0)
                qv_samples_add(probe->channel[0], probe->channel[c], 1, PROBE_FRAMES);
        }
        together += qv_samples_energy(probe->channel[0], PROBE_FRAMES);
    }
    int loudest = 0;
    for (int c = 0; c < signal->channels; c++) {
        apart += energies[c];
        loudest = energies[c] > energies[loudest] ? c : loudest;
    }
    return together < CANCELLED * apart ? loudest : QV_CHANNEL_MIX;
}
