/* Short stretches of rendered sound in single precision. Those of a live render are kept by key for
 * all recipes, so that an edit renders only the notes that it changes. Private to this folder. Any
 * thread may call this. */
#pragma once

#include "base/signal.h"

typedef struct {
    int64_t start, frames;
} QvSpan;

typedef enum {
    QV_CLIP_WHOLE,    /* rendered at once, which holds the least memory, and not kept */
    QV_CLIP_SELECTED, /* rendered at once, and kept in case the notes are being dragged */
    QV_CLIP_SHIFTED,  /* rendered as it is read, which gives sound the soonest, and kept */
} QvClipKind;

typedef struct {
    QvClipKind kind;
    uint64_t key; /* stands for all that decides the samples */
    QvSpan span;
    QvSignal *(*make)(const void *data); /* its samples do not depend on the order of reading */
    const void *data;
} QvClipSpec;

/* A signal with the shape of `like`, which is the made one within the span and silent elsewhere. */
QvSignal *qv_clip_new(const QvSignal *like, const QvClipSpec *spec);
