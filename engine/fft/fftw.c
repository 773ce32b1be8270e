#include "fft/backend.h"

#include <fftw3.h>

/* FFTW_ESTIMATE picks the same algorithm on every run, so output repeats bit for bit. It never
 * touches the arrays, which only tell it their alignment. */
static void *plan(int length, bool real, bool inverse)
{
    fftw_complex *in = g_new(fftw_complex, real ? length / 2 + 1 : length);
    fftw_complex *out = g_new(fftw_complex, real ? length / 2 + 1 : length);
    fftw_plan made = NULL;
    if (!real)
        made = fftw_plan_dft_1d(length, in, out, inverse ? FFTW_BACKWARD : FFTW_FORWARD,
                                FFTW_ESTIMATE);
    else if (inverse)
        made = fftw_plan_dft_c2r_1d(length, in, (double *)out, FFTW_ESTIMATE);
    else
        made = fftw_plan_dft_r2c_1d(length, (double *)in, out, FFTW_ESTIMATE);
    g_free(in);
    g_free(out);
    return made;
}

static void run_complex(void *made, int length G_GNUC_UNUSED, const QvComplex *in, QvComplex *out)
{
    fftw_execute_dft(made, (QvComplex *)in, out);
}

static void run_real_forward(void *made, int length G_GNUC_UNUSED, const double *in, QvComplex *out)
{
    fftw_execute_dft_r2c(made, (double *)in, out);
}

static void run_real_inverse(void *made, int length G_GNUC_UNUSED, QvComplex *in, double *out)
{
    fftw_execute_dft_c2r(made, in, out);
}

const QvFftDriver QV_FFT_DRIVER_FFTW = {plan, run_complex, run_real_forward, run_real_inverse};
