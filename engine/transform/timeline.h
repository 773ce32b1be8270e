/* Where the windows of a time-side frame lie: evenly for the STFT, or as a scale frame, whose
 * windows halve in length towards each onset. Read-only once made. */
#pragma once

#include "transform/settings.h"

typedef struct {
    int64_t start, length; /* in frames; a window may reach outside the signal */
} QvSlot;

typedef struct {
    QvWindowShape window;
    QvFftBackend fft;
    bool tight;
    int64_t count;
    int64_t longest; /* the greatest window length */
    int64_t hop;     /* of the STFT */
    QvSlot *slots;   /* of a scale frame, otherwise NULL */
} QvTimeline;

/* Covers `frames` frames. `onsets_s` is a rising list of doubles, used by the adaptive transform
 * only; NULL counts as empty. */
QvTimeline *qv_timeline_new(const QvSettings *settings, int rate, int64_t frames,
                            const GArray *onsets_s);

/* A scale frame from stored slots, which it takes over. NULL unless they form one that covers. */
QvTimeline *qv_timeline_new_stored(const QvSettings *settings, int64_t frames, GArray *slots);

void qv_timeline_free(QvTimeline *timeline);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvTimeline, qv_timeline_free)

QvSlot qv_timeline_slot(const QvTimeline *timeline, int64_t index);

/* The windows [*first, *end) that overlap the frames [start, stop). */
void qv_timeline_find(const QvTimeline *timeline, int64_t start, int64_t stop, int64_t *first,
                      int64_t *end);

/* The stretch of time that a window stands for. Neighbours meet in the middle of their overlap. */
void qv_timeline_cell(const QvTimeline *timeline, int64_t index, double *start, double *stop);
