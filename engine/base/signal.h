/* Audio that can be read by position: a file, samples in memory, or an edit of another signal. */
#pragma once

#include "base/buffer.h"
#include "base/cache.h"
#include "base/progress.h"

typedef struct QvSignal QvSignal;

typedef struct {
    /* Fills `out` from frame `start`; the range is not empty and lies inside the signal. */
    void (*read)(QvSignal *signal, int64_t start, const QvBuffer *out);
    /* Frees what the signal holds, but not the struct. */
    void (*finalize)(QvSignal *signal);
    /* Optional: fails if anything read so far is not to be trusted. */
    bool (*check)(QvSignal *signal, GError **error);
} QvSignalClass;

/* The first member of every kind of signal. Files and memory may be read from many threads at
 * once; a signal that computes its samples serves one thread at a time. */
struct QvSignal {
    const QvSignalClass *kind;
    atomic_int refs;
    int rate, channels;
    int64_t frames;
    QvSignal *input; /* what this signal is made from, or NULL; owned */
    uint64_t serial; /* equal for two signals only if their samples are */
    QvCache lowered; /* of QvBuffer: pieces of it at lower sample rates */
};

/* For implementations: a zeroed struct of `size` bytes that takes its shape from `input`, if any.
 */
void *qv_signal_alloc(const QvSignalClass *kind, size_t size, QvSignal *input);

QvSignal *qv_signal_ref(QvSignal *signal);
void qv_signal_unref(QvSignal *signal);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvSignal, qv_signal_unref)

/* Fills `out` from frame `start`. Frames before the start or past the end are zero. */
void qv_signal_read(QvSignal *signal, int64_t start, const QvBuffer *out);

/* Fails if a file under the signal could not be read or has changed. Call it after reading. */
bool qv_signal_check(QvSignal *signal, GError **error);

double qv_signal_seconds(const QvSignal *signal);

/* Takes over `samples`. */
QvSignal *qv_signal_new_memory(QvBuffer *samples, int rate);

/* A signal of `frames` frames that is `part` from `start` on, and zero elsewhere. Borrows `part`.
 */
QvSignal *qv_signal_new_excerpt(const QvBuffer *part, int64_t start, int64_t frames, int rate);

/* One channel of `input`, or the mean of all for QV_CHANNEL_MIX. As thread-safe as `input`. */
#define QV_CHANNEL_MIX (-1)
QvSignal *qv_signal_new_mono(QvSignal *input, int channel);

/* QV_CHANNEL_MIX, or the loudest channel if they cancel in the mean, as when one is inverted. */
int qv_signal_telling_channel(QvSignal *signal);

/* All of a signal in memory. Fails past QV_MAX_WHOLE_SAMPLES. */
QvBuffer *qv_signal_read_whole(QvSignal *signal, GError **error);
