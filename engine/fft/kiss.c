#include "fft/backend.h"

#include <kiss_fft.h>

static void *plan(int length, bool inverse)
{
    return kiss_fft_alloc(length, inverse, NULL, NULL);
}

static void run(void *made, int length, const QvComplex *in, QvComplex *out)
{
    g_autofree kiss_fft_cpx *work = g_new0(kiss_fft_cpx, 2 * (size_t)length);
    for (int i = 0; i < length; i++)
        work[i] = (kiss_fft_cpx){(float)creal(in[i]), (float)cimag(in[i])};
    kiss_fft(made, work, work + length);
    for (int i = 0; i < length; i++)
        out[i] = CMPLX(work[length + i].r, work[length + i].i);
}

const QvFftDriver QV_FFT_DRIVER_KISS = {plan, run};
