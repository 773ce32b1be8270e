#include "fft/backend.h"

#include <fftw3.h>

/* FFTW_ESTIMATE picks the same algorithm on every run, so output repeats bit for bit. It never
 * touches the arrays, which only tell it their alignment and that they are two. */
static void *plan(QvBatch batch, bool inverse)
{
    _Alignas(16) fftw_complex in[1], out[1];
    return fftw_plan_many_dft(1, &batch.length, batch.count, in, NULL, batch.in.step,
                              batch.in.pitch, out, NULL, batch.out.step, batch.out.pitch,
                              inverse ? FFTW_BACKWARD : FFTW_FORWARD, FFTW_ESTIMATE);
}

static void run(void *made, const QvComplex *in, QvComplex *out)
{
    fftw_execute_dft(made, (QvComplex *)in, out);
}

const QvFftDriver QV_FFT_DRIVER_FFTW = {plan, run};
