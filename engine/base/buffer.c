#include "base/buffer.h"

#include "base/pages.h"

QvBuffer *qv_buffer_new(int channels, int64_t frames)
{
    /* The odd cache line keeps channels of a power-of-two length out of the same cache sets. */
    const int64_t stride = qv_ceil_div(frames, 8) * 8 + 8;
    QvBuffer *buffer =
        qv_pages_alloc(sizeof *buffer + QV_LINE_BYTES + stride * channels * sizeof(double), 1);
    double *samples = qv_on_line(buffer + 1);
    *buffer = (QvBuffer){channels, frames, {samples}};
    for (int c = 1; c < channels; c++)
        buffer->channel[c] = samples + c * stride;
    return buffer;
}

QvBuffer *qv_buffer_new_silent(int channels, int64_t frames)
{
    QvBuffer *buffer = qv_buffer_new(channels, frames);
    qv_buffer_silence(buffer);
    return buffer;
}

void qv_buffer_free(QvBuffer *buffer)
{
    g_free(buffer);
}

QvBuffer qv_buffer_slice(const QvBuffer *buffer, int64_t offset, int64_t frames)
{
    QvBuffer slice = {.channels = buffer->channels, .frames = frames};
    for (int c = 0; c < buffer->channels; c++)
        slice.channel[c] = buffer->channel[c] + offset;
    return slice;
}

void qv_buffer_silence(const QvBuffer *buffer)
{
    for (int c = 0; c < buffer->channels; c++)
        memset(buffer->channel[c], 0, buffer->frames * sizeof(double));
}

bool qv_buffer_is_silent(const QvBuffer *buffer)
{
    enum {
        RUN = 256
    };
    for (int c = 0; c < buffer->channels; c++)
        for (int64_t i = 0; i < buffer->frames; i += RUN)
            if (qv_samples_peak(buffer->channel[c] + i, MIN(RUN, buffer->frames - i)) != 0)
                return false;
    return true;
}

QV_VECTORISED void qv_samples_add(double *restrict out, const double *restrict in, double gain,
                                  int64_t count)
{
    for (int64_t i = 0; i < count; i++)
        out[i] += gain * in[i];
}

/* Magnitudes order as their bit patterns do, and a maximum of integers vectorises. */
QV_VECTORISED double qv_samples_peak(const double *samples, int64_t count)
{
    int64_t most = 0;
    for (int64_t i = 0; i < count; i++) {
        int64_t bits = 0;
        memcpy(&bits, &samples[i], sizeof bits);
        most = MAX(most, bits & INT64_MAX);
    }
    double peak = 0;
    memcpy(&peak, &most, sizeof peak);
    return peak;
}

QV_VECTORISED double qv_samples_energy(const double *samples, int64_t count)
{
    double lanes[4] = {0};
    int64_t i = 0;
    for (; i + 4 <= count; i += 4)
        for (int lane = 0; lane < 4; lane++)
            lanes[lane] += samples[i + lane] * samples[i + lane];
    for (; i < count; i++)
        lanes[0] += samples[i] * samples[i];
    return (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
}

void qv_buffer_copy_at(const QvBuffer *out, int64_t out_start, const QvBuffer *in, int64_t in_start)
{
    const int64_t from = MAX(out_start, in_start);
    const int64_t to = MIN(out_start + out->frames, in_start + in->frames);
    for (int c = 0; from < to && c < out->channels; c++)
        memmove(out->channel[c] + (from - out_start), in->channel[c] + (from - in_start),
                (to - from) * sizeof(double));
}

void qv_buffer_add_at(const QvBuffer *out, int64_t out_start, const QvBuffer *in, int64_t in_start)
{
    const int64_t from = MAX(out_start, in_start);
    const int64_t to = MIN(out_start + out->frames, in_start + in->frames);
    for (int c = 0; from < to && c < out->channels; c++)
        qv_samples_add(out->channel[c] + (from - out_start), in->channel[c] + (from - in_start), 1,
                       to - from);
}
