#include "render/clips.h"

#define CHUNK_FRAMES 8192

typedef struct {
    QvSpan span;
    float *samples;       /* one channel after another */
    pthread_mutex_t lock; /* over the rest */
    QvSignal *sound;      /* NULL once all is filled */
    int64_t missing;      /* chunks */
    bool filled[];
} Tape;

static void free_tape(Tape *tape)
{
    pthread_mutex_destroy(&tape->lock);
    qv_signal_unref(tape->sound);
    g_free(tape->samples);
    g_free(tape);
}

static void record(const Tape *tape, int64_t first, int64_t end)
{
    g_autoptr(QvBuffer) buffer = qv_buffer_new(tape->sound->channels, end - first);
    qv_signal_read(tape->sound, tape->span.start + first, buffer);
    for (int c = 0; c < buffer->channels; c++)
        for (int64_t i = 0; i < buffer->frames; i++)
            tape->samples[c * tape->span.frames + first + i] = (float)buffer->channel[c][i];
}

/* Fills the chunks that hold the frames from `first` to before `end`, each run in one read. */
static void fill(Tape *tape, int64_t first, int64_t end)
{
    pthread_mutex_lock(&tape->lock);
    for (int64_t chunk = first / CHUNK_FRAMES; first < end && chunk * CHUNK_FRAMES < end; chunk++) {
        const int64_t from = chunk;
        for (; chunk * CHUNK_FRAMES < end && !tape->filled[chunk]; chunk++)
            tape->filled[chunk] = true;
        if (chunk > from)
            record(tape, from * CHUNK_FRAMES, MIN(chunk * CHUNK_FRAMES, tape->span.frames));
        tape->missing -= chunk - from;
    }
    if (tape->missing == 0)
        g_clear_pointer(&tape->sound, qv_signal_unref);
    pthread_mutex_unlock(&tape->lock);
}

static QvMade make_tape(const void *data)
{
    const QvClipSpec *spec = data;
    const int64_t chunks = qv_ceil_div(spec->span.frames, CHUNK_FRAMES);
    Tape *tape = g_malloc0(sizeof *tape + chunks * sizeof(bool));
    tape->span = spec->span;
    tape->sound = spec->make(spec->data);
    tape->missing = chunks;
    const int64_t count = tape->sound->channels * spec->span.frames;
    tape->samples = g_new(float, count);
    pthread_mutex_init(&tape->lock, NULL);
    if (spec->kind != QV_CLIP_SHIFTED)
        fill(tape, 0, spec->span.frames);
    /* A tape that is not full holds its input too. */
    return (QvMade){tape, (tape->sound ? 2 : 1) * count * (int64_t)sizeof(float)};
}

typedef struct {
    QvSignal signal;
    QvKept *tape;
} Clip;

static void clip_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    Tape *tape = ((Clip *)signal)->tape->value;
    const int64_t offset = start - tape->span.start;
    const int64_t first = MAX(-offset, 0), end = MIN(out->frames, tape->span.frames - offset);
    fill(tape, offset + first, offset + end);
    if (end - first < out->frames)
        qv_buffer_silence(out);
    for (int c = 0; c < out->channels; c++)
        for (int64_t i = first; i < end; i++)
            out->channel[c][i] = tape->samples[c * tape->span.frames + offset + i];
}

static void clip_finalize(QvSignal *signal)
{
    qv_kept_release(((Clip *)signal)->tape);
}

QvSignal *qv_clip_new(const QvSignal *like, const QvClipSpec *spec)
{
    static const QvSignalClass KIND = {.read = clip_read, .finalize = clip_finalize};
    /* Apart, or the selected ones would push out the shifted ones that are about to be heard. */
    static QvCache selected = QV_CACHE_INIT(4 << 20, free_tape);
    static QvCache shifted = QV_CACHE_INIT(20 << 20, free_tape);
    Clip *clip = qv_signal_alloc(&KIND, sizeof *clip, NULL);
    clip->signal.rate = like->rate;
    clip->signal.channels = like->channels;
    clip->signal.frames = like->frames;
    clip->tape = (spec->kind == QV_CLIP_WHOLE ? qv_cache_borrow : qv_cache_get)(
        spec->kind == QV_CLIP_SHIFTED ? &shifted : &selected, spec->key, make_tape, spec);
    return &clip->signal;
}
