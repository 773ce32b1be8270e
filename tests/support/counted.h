/* A signal that counts the frames that are read of its input. */
#pragma once

#include "base/signal.h"

typedef struct {
    QvSignal signal;
    _Atomic int64_t frames_read;
} Counted;

static inline void counted_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    ((Counted *)signal)->frames_read += out->frames;
    qv_signal_read(signal->input, start, out);
}

static inline Counted *counted_new(QvSignal *input)
{
    static const QvSignalClass KIND = {.read = counted_read};
    return qv_signal_alloc(&KIND, sizeof(Counted), input);
}
