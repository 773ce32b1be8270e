#include "base/signal.h"

/* Over a minute of stereo at 44.1 kHz. */
#define LOWERED_BYTES (8 << 20)

void *qv_signal_alloc(const QvSignalClass *kind, size_t size, QvSignal *input)
{
    static _Atomic uint64_t serials;
    QvSignal *signal = g_malloc0(size);
    signal->kind = kind;
    signal->refs = 1;
    signal->serial = ++serials;
    signal->lowered = (QvCache){QV_CACHE_FIELDS(LOWERED_BYTES, qv_buffer_free)};
    if (input) {
        signal->input = qv_signal_ref(input);
        signal->rate = input->rate;
        signal->channels = input->channels;
        signal->frames = input->frames;
    }
    return signal;
}

QvSignal *qv_signal_ref(QvSignal *signal)
{
    qv_ref_acquire(&signal->refs);
    return signal;
}

void qv_signal_unref(QvSignal *signal)
{
    while (signal && qv_ref_release(&signal->refs)) {
        QvSignal *input = signal->input;
        if (signal->kind->finalize)
            signal->kind->finalize(signal);
        qv_cache_clear(&signal->lowered);
        g_free(signal);
        signal = input;
    }
}

void qv_signal_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    const int64_t from = CLAMP(-start, 0, out->frames);
    const int64_t to = CLAMP(signal->frames - start, from, out->frames);
    const QvBuffer before = qv_buffer_slice(out, 0, from);
    const QvBuffer inside = qv_buffer_slice(out, from, to - from);
    const QvBuffer after = qv_buffer_slice(out, to, out->frames - to);
    qv_buffer_silence(&before);
    qv_buffer_silence(&after);
    if (inside.frames > 0)
        signal->kind->read(signal, start + from, &inside);
}

bool qv_signal_check(QvSignal *signal, GError **error)
{
    for (; signal; signal = signal->input)
        if (signal->kind->check && !signal->kind->check(signal, error))
            return false;
    return true;
}

double qv_signal_seconds(const QvSignal *signal)
{
    return (double)signal->frames / signal->rate;
}

typedef struct {
    QvSignal signal;
    const QvBuffer *samples;
    int64_t start;
    QvBuffer *owned;
} Memory;

static void memory_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    const Memory *memory = (Memory *)signal;
    if (start < memory->start || start + out->frames > memory->start + memory->samples->frames)
        qv_buffer_silence(out);
    qv_buffer_copy_at(out, start, memory->samples, memory->start);
}

static void memory_finalize(QvSignal *signal)
{
    qv_buffer_free(((Memory *)signal)->owned);
}

QvSignal *qv_signal_new_excerpt(const QvBuffer *part, int64_t start, int64_t frames, int rate)
{
    static const QvSignalClass KIND = {.read = memory_read, .finalize = memory_finalize};
    Memory *memory = qv_signal_alloc(&KIND, sizeof *memory, NULL);
    memory->samples = part;
    memory->start = start;
    memory->signal.rate = rate;
    memory->signal.channels = part->channels;
    memory->signal.frames = frames;
    return &memory->signal;
}

QvSignal *qv_signal_new_memory(QvBuffer *samples, int rate)
{
    QvSignal *signal = qv_signal_new_excerpt(samples, 0, samples->frames, rate);
    ((Memory *)signal)->owned = samples;
    return signal;
}

QvBuffer *qv_signal_read_whole(QvSignal *signal, GError **error)
{
    const double samples = (double)signal->frames * signal->channels;
    if (samples > QV_MAX_WHOLE_SAMPLES) {
        qv_fail(error, QV_ERROR_FAILED,
                _("it has %.0f samples, and a whole-signal transform takes at most %d"), samples,
                QV_MAX_WHOLE_SAMPLES);
        return NULL;
    }
    if (!qv_memory_check(samples * sizeof(double), error))
        return NULL;
    g_autoptr(QvBuffer) buffer = qv_buffer_new(signal->channels, signal->frames);
    qv_signal_read(signal, 0, buffer);
    return qv_signal_check(signal, error) ? g_steal_pointer(&buffer) : NULL;
}
