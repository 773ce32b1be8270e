/* Onsets and beats. Call from a worker thread. Times are rising lists of doubles, in seconds. */
#pragma once

#include "base/signal.h"

typedef enum {
    QV_BEATS_TRACKED, /* the local pulse, with a steady tempo and a chosen metrical level */
    QV_BEATS_PLP,     /* the peaks of the predominant local pulse, as published */
} QvBeatMethod;

extern const char *const QV_BEAT_METHOD_NAMES[];

typedef struct {
    GArray *onsets_s, *beats_s;
    double tempo_bpm; /* 0 when there are no beats */
} QvRhythm;

void qv_rhythm_free(QvRhythm *rhythm);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvRhythm, qv_rhythm_free)

/* `signal` has any number of channels, and must allow reads from many threads. Silence and very
 * short signals give empty lists. */
GArray *qv_onsets_find(QvSignal *signal, QvProgress *progress, GError **error);

/* Both at once; the onsets are those of qv_onsets_find. */
QvRhythm *qv_rhythm_find(QvSignal *signal, QvBeatMethod method, QvProgress *progress,
                         GError **error);

/* The beats at 2^`doublings` times the tempo: in between them, or every other one. */
GArray *qv_beats_at_level(const GArray *beats_s, int doublings);
