#include "fft/backend.h"

#include <pthread.h>

const char *const QV_FFT_NAMES[] = {"fftw", "kiss", NULL};

struct QvFft {
    struct QvFft *next;
    const QvFftDriver *driver;
    int length;
    bool real;
    _Atomic(void *) *plans; /* forward and inverse, each made when first run */
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static QvFft *cache;

static const QvFftDriver *driver_of(QvFftBackend backend G_GNUC_UNUSED)
{
#if QV_HAVE_FFTW
    if (backend == QV_FFT_FFTW)
        return &QV_FFT_DRIVER_FFTW;
#endif
    return &QV_FFT_DRIVER_KISS;
}

static const QvFft *look_up(QvFftBackend backend, int64_t length, bool real)
{
    g_assert(length > 0 && length <= G_MAXINT);
    const QvFftDriver *driver = driver_of(backend);
    pthread_mutex_lock(&lock);
    QvFft *fft = cache;
    while (fft && (fft->length != length || fft->real != real || fft->driver != driver))
        fft = fft->next;
    if (!fft) {
        fft = g_new(QvFft, 1);
        *fft = (QvFft){cache, driver, (int)length, real, g_malloc0(2 * sizeof *fft->plans)};
        cache = fft;
    }
    pthread_mutex_unlock(&lock);
    return fft;
}

static void *plan_of(const QvFft *fft, bool inverse)
{
    if (!fft->plans[inverse]) {
        pthread_mutex_lock(&lock);
        if (!fft->plans[inverse])
            fft->plans[inverse] = fft->driver->plan(fft->length, fft->real, inverse);
        pthread_mutex_unlock(&lock);
    }
    return fft->plans[inverse];
}

const QvFft *qv_fft_complex(QvFftBackend backend, int64_t length)
{
    return look_up(backend, length, false);
}

const QvFft *qv_fft_real(QvFftBackend backend, int64_t length)
{
    return look_up(backend, length, true);
}

void qv_fft_forward(const QvFft *fft, const QvComplex *in, QvComplex *out)
{
    fft->driver->run_complex(plan_of(fft, false), fft->length, in, out);
}

void qv_fft_inverse(const QvFft *fft, const QvComplex *in, QvComplex *out)
{
    fft->driver->run_complex(plan_of(fft, true), fft->length, in, out);
}

void qv_fft_real_forward(const QvFft *fft, const double *in, QvComplex *out)
{
    fft->driver->run_real_forward(plan_of(fft, false), fft->length, in, out);
}

void qv_fft_real_inverse(const QvFft *fft, QvComplex *in, double *out)
{
    fft->driver->run_real_inverse(plan_of(fft, true), fft->length, in, out);
}

int64_t qv_fft_fast_length(int64_t length, int64_t multiple)
{
    static const int64_t ODD_PARTS[] = {1, 3, 5, 7, 15};
    int64_t best = INT64_MAX;
    for (size_t i = 0; i < G_N_ELEMENTS(ODD_PARTS); i++) {
        int64_t candidate = ODD_PARTS[i] * multiple;
        while (candidate < length)
            candidate *= 2;
        best = MIN(best, candidate);
    }
    return best;
}
