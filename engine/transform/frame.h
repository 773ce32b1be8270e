/* A whole signal's exact transform, along frequency or along time, behind one interface.
 * Read-only once made; threads may share one. */
#pragma once

#include "base/signal.h"
#include "transform/gabor.h"
#include "transform/nsgt.h"

typedef struct {
    QvSettings settings;
    int rate;
    int64_t frames;
    int64_t length;             /* frames plus the zeros added at the end */
    int64_t total;              /* coefficients of one channel */
    const QvPainless *painless; /* has the frame bounds */
    QvLayout *layout;           /* these two for the nsgt transform, */
    QvNsgt *nsgt;
    QvGabor *gabor; /* or this for stft and adaptive */
} QvFrame;

/* For `channels` channels of `frames` frames; fails if that is over the limits or the settings are
 * wrong. `onsets_s` is as for qv_timeline_new. */
QvFrame *qv_frame_new(const QvSettings *settings, int rate, int channels, int64_t frames,
                      const GArray *onsets_s, GError **error);

/* The frame that a coefficient file describes. It has either `counts`, one a band, or a timeline.
 */
typedef struct {
    int rate, channels;
    int64_t frames, length;
    const GArray *counts; /* of int64_t */
    const QvTimeline *timeline;
} QvFramePlan;

QvFrame *qv_frame_new_planned(const QvSettings *settings, const QvFramePlan *plan, GError **error);

void qv_frame_free(QvFrame *frame);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvFrame, qv_frame_free)

/* Real numbers in the coefficients for each sample. */
double qv_frame_redundancy(const QvFrame *frame);

/* Room for the coefficients of that many channels. Free it with g_free. */
QvComplex *qv_frame_new_coefficients(const QvFrame *frame, int channels);

/* `coefficients` has `total` for each channel of `samples`, one channel after another. */
void qv_frame_analyze(const QvFrame *frame, const QvBuffer *samples, QvComplex *coefficients);
void qv_frame_synthesize(const QvFrame *frame, const QvComplex *coefficients,
                         const QvBuffer *samples);

/* ‖got − want‖ / ‖want‖ over all channels; 0 when both are silent. */
double qv_relative_error(const QvBuffer *got, const QvBuffer *want);
