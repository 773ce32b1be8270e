#include "render/clips.h"

#include <pthread.h>

/* Three minutes of stereo at 44.1 kHz. */
#define BUDGET_BYTES (64 << 20)

typedef struct {
    uint64_t key;
    GBytes *samples; /* floats, one channel after another */
} Kept;

static struct {
    pthread_mutex_t lock;
    GQueue recent; /* of Kept, the most recently used first */
    size_t bytes;
} store = {.lock = PTHREAD_MUTEX_INITIALIZER};

/* A new reference to what is kept under the key, which becomes `fresh` if there is nothing. */
static GBytes *exchange(uint64_t key, GBytes *fresh)
{
    pthread_mutex_lock(&store.lock);
    GList *link = store.recent.head;
    while (link && ((const Kept *)link->data)->key != key)
        link = link->next;
    if (link) {
        g_queue_unlink(&store.recent, link);
        g_queue_push_head_link(&store.recent, link);
    } else if (fresh) {
        g_queue_push_head(&store.recent, g_memdup2(&(Kept){key, g_bytes_ref(fresh)}, sizeof(Kept)));
        store.bytes += g_bytes_get_size(fresh);
        link = store.recent.head;
    }
    GBytes *samples = link ? g_bytes_ref(((const Kept *)link->data)->samples) : NULL;
    while (store.bytes > BUDGET_BYTES) {
        g_autofree Kept *oldest = g_queue_pop_tail(&store.recent);
        store.bytes -= g_bytes_get_size(oldest->samples);
        g_bytes_unref(oldest->samples);
    }
    pthread_mutex_unlock(&store.lock);
    return samples;
}

static GBytes *new_samples(QvSignal *signal, QvSpan span)
{
    g_autoptr(QvBuffer) buffer = qv_buffer_new(signal->channels, span.frames);
    float *samples = g_new(float, signal->channels *span.frames);
    qv_signal_read(signal, span.start, buffer);
    for (int c = 0; c < signal->channels; c++)
        for (int64_t i = 0; i < span.frames; i++)
            samples[c * span.frames + i] = (float)buffer->channel[c][i];
    return g_bytes_new_take(samples, signal->channels * span.frames * sizeof *samples);
}

typedef struct {
    QvSignal signal;
    QvSpan span;
    GBytes *samples;
} Clip;

static void clip_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    const Clip *clip = (Clip *)signal;
    const float *samples = g_bytes_get_data(clip->samples, NULL);
    const int64_t offset = start - clip->span.start;
    const int64_t first = MAX(-offset, 0), end = MIN(out->frames, clip->span.frames - offset);
    if (end - first < out->frames)
        qv_buffer_silence(out);
    for (int c = 0; c < out->channels; c++)
        for (int64_t i = first; i < end; i++)
            out->channel[c][i] = samples[c * clip->span.frames + offset + i];
}

static void clip_finalize(QvSignal *signal)
{
    g_bytes_unref(((Clip *)signal)->samples);
}

QvSignal *qv_clip_get(uint64_t key, const QvSignal *like, QvSpan span, QvClipMaker make,
                      const void *data)
{
    static const QvSignalClass KIND = {.read = clip_read, .finalize = clip_finalize};
    Clip *clip = qv_signal_alloc(&KIND, sizeof *clip, NULL);
    clip->signal.rate = like->rate;
    clip->signal.channels = like->channels;
    clip->signal.frames = like->frames;
    clip->span = span;
    clip->samples = exchange(key, NULL);
    if (!clip->samples) {
        g_autoptr(QvSignal) made = make(data);
        g_autoptr(GBytes) fresh = new_samples(made, span);
        /* What a recording that could not be read gave must not outlive the fault. */
        clip->samples = qv_signal_check(made, NULL) ? exchange(key, fresh) : g_bytes_ref(fresh);
    }
    return &clip->signal;
}
