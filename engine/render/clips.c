#include "render/clips.h"

#define CHUNK_FRAMES 4096

typedef struct {
    bool filled;
    float *samples; /* CHUNK_FRAMES of one channel after another; NULL for silence */
} Chunk;

/* A chunk never changes once it is filled. */
typedef struct {
    QvSpan span;
    int64_t count;
    pthread_mutex_t lock; /* over the rest */
    QvSignal *sound;      /* NULL once all is filled */
    int64_t missing;
    Chunk chunks[];
} Tape;

static void free_tape(Tape *tape)
{
    for (int64_t i = 0; i < tape->count; i++)
        g_free(tape->chunks[i].samples);
    pthread_mutex_destroy(&tape->lock);
    qv_signal_unref(tape->sound);
    g_free(tape);
}

static void record(Tape *tape, int64_t first, int64_t end)
{
    g_autoptr(QvBuffer) buffer = qv_buffer_new(tape->sound->channels, (end - first) * CHUNK_FRAMES);
    qv_signal_read(tape->sound, tape->span.start + first * CHUNK_FRAMES, buffer);
    for (int64_t k = first; k < end; k++) {
        const QvBuffer part = qv_buffer_slice(buffer, (k - first) * CHUNK_FRAMES, CHUNK_FRAMES);
        float *samples =
            qv_buffer_is_silent(&part) ? NULL : g_new(float, (size_t)part.channels *CHUNK_FRAMES);
        for (int64_t c = 0; samples && c < part.channels; c++)
            for (int64_t i = 0; i < CHUNK_FRAMES; i++)
                samples[c * CHUNK_FRAMES + i] = (float)part.channel[c][i];
        tape->chunks[k] = (Chunk){true, samples};
    }
    tape->missing -= end - first;
}

/* Each run of the chunks from `first` to before `end` that is missing is one read. */
static void fill(Tape *tape, int64_t first, int64_t end)
{
    pthread_mutex_lock(&tape->lock);
    for (int64_t stop = first; first < end; first = ++stop) {
        while (stop < end && !tape->chunks[stop].filled)
            stop++;
        if (stop > first)
            record(tape, first, stop);
    }
    if (tape->missing == 0)
        g_clear_pointer(&tape->sound, qv_signal_unref);
    pthread_mutex_unlock(&tape->lock);
}

static QvMade make_tape(const void *data)
{
    const QvClipSpec *spec = data;
    const int64_t count = qv_ceil_div(spec->span.frames, CHUNK_FRAMES);
    Tape *tape = g_malloc0(sizeof *tape + count * sizeof(Chunk));
    tape->span = spec->span;
    tape->count = tape->missing = count;
    tape->sound = spec->make(spec->data);
    const int64_t bytes = tape->sound->channels * spec->span.frames * (int64_t)sizeof(float);
    pthread_mutex_init(&tape->lock, NULL);
    if (spec->kind != QV_CLIP_SHIFTED)
        fill(tape, 0, count);
    /* A tape that is not full holds its input too. */
    return (QvMade){tape, tape->sound ? 2 * bytes : bytes};
}

typedef struct {
    QvSignal signal;
    QvKept *tape;
} Clip;

static void clip_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    Tape *tape = ((Clip *)signal)->tape->value;
    const int64_t offset = start - tape->span.start;
    const int64_t first = MAX(offset, 0), end = MIN(offset + out->frames, tape->span.frames);
    qv_buffer_silence(out);
    if (first < end)
        fill(tape, first / CHUNK_FRAMES, qv_ceil_div(end, CHUNK_FRAMES));
    for (int64_t at = first, count = 0; at < end; at += count) {
        const float *samples = tape->chunks[at / CHUNK_FRAMES].samples;
        count = MIN(CHUNK_FRAMES - at % CHUNK_FRAMES, end - at);
        for (int64_t c = 0; samples && c < out->channels; c++)
            for (int64_t i = 0; i < count; i++)
                out->channel[c][at - offset + i] =
                    samples[c * CHUNK_FRAMES + at % CHUNK_FRAMES + i];
    }
}

static void clip_finalize(QvSignal *signal)
{
    qv_kept_release(((Clip *)signal)->tape);
}

QvSignal *qv_clip_new(const QvSignal *like, const QvClipSpec *spec)
{
    static const QvSignalClass KIND = {.read = clip_read, .finalize = clip_finalize};
    /* Apart, or the selected ones would push out the shifted ones that are about to be heard. */
    static QvCache selected = {QV_CACHE_FIELDS(4 << 20, free_tape)};
    static QvCache shifted = {QV_CACHE_FIELDS(12 << 20, free_tape)};
    Clip *clip = qv_signal_alloc(&KIND, sizeof *clip, NULL);
    clip->signal.rate = like->rate;
    clip->signal.channels = like->channels;
    clip->signal.frames = like->frames;
    clip->tape = (spec->kind == QV_CLIP_WHOLE ? qv_cache_borrow : qv_cache_get)(
        spec->kind == QV_CLIP_SHIFTED ? &shifted : &selected, spec->key, make_tape, spec);
    return &clip->signal;
}
