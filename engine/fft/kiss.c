/* KISS FFT's own real transform keeps scratch space in its plan and takes even lengths only, so
 * the real transforms here are built on its complex one, which threads can share. */
#include "fft/backend.h"

#include <kiss_fft.h>

typedef struct {
    kiss_fft_cfg config;
    QvComplex *twiddles; /* exp(−2πi·k / length) for an even real length, otherwise NULL */
} Plan;

static void *plan(int length, bool real, bool inverse)
{
    const bool packed = real && length % 2 == 0;
    Plan *made = g_new0(Plan, 1);
    made->config = kiss_fft_alloc(packed ? length / 2 : length, inverse, NULL, NULL);
    if (packed) {
        made->twiddles = g_new(QvComplex, length / 2 + 1);
        for (int k = 0; k <= length / 2; k++)
            made->twiddles[k] = qv_phasor(-2 * G_PI * k / length);
    }
    return made;
}

static kiss_fft_cpx narrow(QvComplex z)
{
    return (kiss_fft_cpx){(float)creal(z), (float)cimag(z)};
}

static QvComplex widen(kiss_fft_cpx z)
{
    return CMPLX(z.r, z.i);
}

static void run_complex(void *made, int length, const QvComplex *in, QvComplex *out)
{
    g_autofree kiss_fft_cpx *work = g_new0(kiss_fft_cpx, 2 * (size_t)length);
    for (int i = 0; i < length; i++)
        work[i] = narrow(in[i]);
    kiss_fft(((Plan *)made)->config, work, work + length);
    for (int i = 0; i < length; i++)
        out[i] = widen(work[length + i]);
}

/* An even length packs even and odd samples as Z = E + iO; then X[k] = E[k] + twiddle · O[k]. */
static void run_real_forward(void *made, int length, const double *in, QvComplex *out)
{
    const QvComplex *twiddles = ((Plan *)made)->twiddles;
    const int64_t size = twiddles ? length / 2 : length;
    g_autofree kiss_fft_cpx *work = g_new0(kiss_fft_cpx, 2 * size);
    for (int64_t i = 0; i < size; i++)
        work[i] = narrow(twiddles ? CMPLX(in[2 * i], in[2 * i + 1]) : CMPLX(in[i], 0));
    kiss_fft_cpx *bins = work + size;
    kiss_fft(((Plan *)made)->config, work, bins);
    for (int k = 0; k <= length / 2; k++) {
        const QvComplex z = widen(bins[k == size ? 0 : k]);
        const QvComplex mirror = conj(widen(bins[k == 0 ? 0 : size - k]));
        const QvComplex odd = CMPLX(cimag(z - mirror), -creal(z - mirror));
        out[k] = twiddles ? 0.5 * (z + mirror + qv_multiply(twiddles[k], odd)) : z;
    }
}

static void run_real_inverse(void *made, int length, QvComplex *in, double *out)
{
    const QvComplex *twiddles = ((Plan *)made)->twiddles;
    const int64_t size = twiddles ? length / 2 : length;
    g_autofree kiss_fft_cpx *work = g_new0(kiss_fft_cpx, 2 * size);
    in[0] = creal(in[0]);
    if (twiddles)
        in[size] = creal(in[size]);
    for (int k = 0; k < size; k++) {
        if (twiddles) {
            const QvComplex mirror = conj(in[size - k]);
            const QvComplex odd = qv_multiply(conj(twiddles[k]), in[k] - mirror);
            work[k] = narrow(in[k] + mirror + CMPLX(-cimag(odd), creal(odd)));
        } else {
            work[k] = narrow(k <= length / 2 ? in[k] : conj(in[length - k]));
        }
    }
    kiss_fft_cpx *samples = work + size;
    kiss_fft(((Plan *)made)->config, work, samples);
    for (int64_t i = 0; i < size; i++) {
        out[twiddles ? 2 * i : i] = samples[i].r;
        if (twiddles)
            out[2 * i + 1] = samples[i].i;
    }
}

const QvFftDriver QV_FFT_DRIVER_KISS = {plan, run_complex, run_real_forward, run_real_inverse};
