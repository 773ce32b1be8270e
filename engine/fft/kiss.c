#include "fft/backend.h"

#include <kiss_fft.h>

typedef struct {
    QvBatch batch;
    kiss_fft_cfg kiss;
} Plan;

static void *plan(QvBatch batch, bool inverse)
{
    Plan *made = g_new(Plan, 1);
    *made = (Plan){batch, kiss_fft_alloc(batch.length, inverse, NULL, NULL)};
    return made;
}

static void run(void *made, const QvComplex *in, QvComplex *out)
{
    const Plan *about = made;
    const QvBatch batch = about->batch;
    g_autofree kiss_fft_cpx *work = g_new0(kiss_fft_cpx, 2 * (size_t)batch.length);
    kiss_fft_cpx *done = work + batch.length;
    for (int t = 0; t < batch.count; t++, in += batch.in.pitch, out += batch.out.pitch) {
        for (int64_t i = 0; i < batch.length; i++) {
            const QvComplex point = in[i * batch.in.step];
            work[i] = (kiss_fft_cpx){(float)creal(point), (float)cimag(point)};
        }
        kiss_fft(about->kiss, work, done);
        for (int64_t i = 0; i < batch.length; i++)
            out[i * batch.out.step] = CMPLX(done[i].r, done[i].i);
    }
}

const QvFftDriver QV_FFT_DRIVER_KISS = {plan, run};
