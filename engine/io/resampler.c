#include "io/resampler.h"

#include <soxr.h>

#define STEP_FRAMES 4096

struct QvResampler {
    soxr_t soxr; /* NULL when the rates are equal */
    int channels;
    GArray *out;
};

QvResampler *qv_resampler_new(int from_rate, int to_rate, int channels)
{
    QvResampler *resampler = g_new0(QvResampler, 1);
    resampler->channels = channels;
    resampler->out = g_array_new(FALSE, FALSE, channels * (guint)sizeof(float));
    if (from_rate != to_rate) {
        resampler->soxr = soxr_create(from_rate, to_rate, channels, NULL, NULL, NULL, NULL);
        g_assert(resampler->soxr);
    }
    return resampler;
}

void qv_resampler_free(QvResampler *resampler)
{
    if (!resampler)
        return;
    soxr_delete(resampler->soxr);
    g_array_unref(resampler->out);
    g_free(resampler);
}

const float *qv_resampler_run(QvResampler *resampler, const float *in, int64_t *frames)
{
    size_t left = in ? *frames : 0, ready = 0, made = 0;
    if (!resampler->soxr) {
        *frames = (int64_t)left;
        return in;
    }
    do {
        size_t taken = 0;
        g_array_set_size(resampler->out, (guint)ready + STEP_FRAMES);
        float *to = (float *)resampler->out->data + ready * resampler->channels;
        if (soxr_process(resampler->soxr, in, left, &taken, to, STEP_FRAMES, &made))
            break;
        in = in ? in + taken * resampler->channels : NULL;
        left -= taken;
        ready += made;
    } while (left > 0 || made == STEP_FRAMES);
    *frames = (int64_t)ready;
    return (const float *)resampler->out->data;
}
