/* Short stretches of rendered sound, kept by key for all recipes, so that an edit renders only the
 * notes that it changes. The least recently used go first. Private to this folder. Any thread may
 * call these. */
#pragma once

#include "base/signal.h"

typedef struct {
    int64_t start, frames;
} QvSpan;

/* Makes a signal, for the caller's thread to read. */
typedef QvSignal *(*QvClipMaker)(const void *data);

/* A signal with the shape of `like`, which is the made one within `span`, in single precision, and
 * silent elsewhere. `key` stands for all that decides those samples. Reading it is only copying. */
QvSignal *qv_clip_get(uint64_t key, const QvSignal *like, QvSpan span, QvClipMaker make,
                      const void *data);
