/* Samples in memory, and sums over them. Any thread may call these. */
#pragma once

#include "base/core.h"
#include "base/limits.h"

/* One array a channel, each aligned for an FFT. */
typedef struct {
    int channels;
    int64_t frames;
    double *channel[QV_MAX_CHANNELS];
} QvBuffer;

/* The samples of qv_buffer_new are undefined; those of qv_buffer_new_silent are zero. */
QvBuffer *qv_buffer_new(int channels, int64_t frames);
QvBuffer *qv_buffer_new_silent(int channels, int64_t frames);
void qv_buffer_free(QvBuffer *buffer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvBuffer, qv_buffer_free)

static inline int64_t qv_buffer_bytes(const QvBuffer *buffer)
{
    return buffer ? (int64_t)(sizeof *buffer + buffer->channels * buffer->frames * sizeof(double))
                  : 0;
}

/* A borrowed view of `frames` frames from `offset` on. */
QvBuffer qv_buffer_slice(const QvBuffer *buffer, int64_t offset, int64_t frames);
void qv_buffer_silence(const QvBuffer *buffer);
bool qv_buffer_is_silent(const QvBuffer *buffer);

/* out += gain · in. */
void qv_samples_add(double *restrict out, const double *restrict in, double gain, int64_t count);

double qv_samples_peak(const double *samples, int64_t count);
double qv_samples_energy(const double *samples, int64_t count);

/* Each of `in` and `out` starts at its own position on one time axis; these act where they meet. */
void qv_buffer_copy_at(const QvBuffer *out, int64_t out_start, const QvBuffer *in,
                       int64_t in_start);
void qv_buffer_add_at(const QvBuffer *out, int64_t out_start, const QvBuffer *in, int64_t in_start);
