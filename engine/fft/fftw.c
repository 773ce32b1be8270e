#include "fft/backend.h"

#include <fftw3.h>

/* FFTW_ESTIMATE picks the same algorithm on every run, so output repeats bit for bit. It never
 * touches the arrays, which only tell it their alignment. */
static void *plan(int length, bool inverse)
{
    g_autofree fftw_complex *room = g_new(fftw_complex, 2 * (size_t)length);
    return fftw_plan_dft_1d(length, room, room + length, inverse ? FFTW_BACKWARD : FFTW_FORWARD,
                            FFTW_ESTIMATE);
}

static void run(void *made, int length G_GNUC_UNUSED, const QvComplex *in, QvComplex *out)
{
    fftw_execute_dft(made, (QvComplex *)in, out);
}

const QvFftDriver QV_FFT_DRIVER_FFTW = {plan, run};
