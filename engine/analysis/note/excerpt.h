/* A stretch of a mono signal in memory, at a rate no higher than hearing needs. */
#pragma once

#include "base/signal.h"
#include "fft/fft.h"

typedef struct {
    QvFftBackend fft;
    double rate;
    double start_s; /* of the first sample; may be negative */
    int64_t count;
    double samples[];
} QvExcerpt;

/* Rates from 88.2 kHz up are divided by a whole number. Times outside the signal are silent. */
QvExcerpt *qv_excerpt_read(QvSignal *signal, double start_s, double end_s, QvFftBackend fft);

/* Silence on the sample grid of `like`. */
QvExcerpt *qv_excerpt_new_silent(const QvExcerpt *like, double start_s, double end_s);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvExcerpt, g_free)

/* The index of the sample nearest a time, which may lie outside the excerpt. */
static inline int64_t qv_excerpt_index(const QvExcerpt *excerpt, double time_s)
{
    return llround((time_s - excerpt->start_s) * excerpt->rate);
}

static inline double qv_excerpt_at(const QvExcerpt *excerpt, int64_t index)
{
    return index >= 0 && index < excerpt->count ? excerpt->samples[index] : 0;
}

static inline double qv_excerpt_end_s(const QvExcerpt *excerpt)
{
    return excerpt->start_s + (double)excerpt->count / excerpt->rate;
}

/* No partial is looked for above this. */
static inline double qv_excerpt_top_hz(const QvExcerpt *excerpt)
{
    return fmin(0.49 * excerpt->rate, 21000);
}
