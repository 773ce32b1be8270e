#include "fft/grid.h"
#include "fft/real.h"

#include <pthread.h>

const char *const QV_FFT_NAMES[] = {"fftw", "kiss", NULL};

struct QvFft {
    struct QvFft *next;
    const QvFftDriver *driver;
    int length;
    bool real;
    int rows;               /* of its grid, or 0 if the driver takes it whole */
    const QvFft *parts[2];  /* the grid's sides; or for a real one, the complex one beneath */
    QvRoots *roots;         /* for a real one of even length */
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

/* With the lock held. */
static const QvFft *find(const QvFftDriver *driver, int length, bool real)
{
    for (const QvFft *fft = cache; fft; fft = fft->next)
        if (fft->length == length && fft->real == real && fft->driver == driver)
            return fft;
    QvFft *fft = g_new(QvFft, 1);
    *fft = (QvFft){cache,
                   driver,
                   length,
                   real,
                   .rows = real ? 0 : qv_grid_rows(length),
                   .plans = g_malloc0(2 * sizeof *fft->plans)};
    cache = fft;
    if (real) {
        fft->roots = length % 2 == 0 ? qv_roots_new(1, length, length / 4 + 1) : NULL;
        fft->parts[0] = find(driver, fft->roots ? length / 2 : length, false);
    } else if (fft->rows > 0) {
        fft->parts[0] = find(driver, fft->rows, false);
        fft->parts[1] = find(driver, length / fft->rows, false);
    }
    return fft;
}

static const QvFft *look_up(QvFftBackend backend, int64_t length, bool real)
{
    g_assert(length > 0 && length <= G_MAXINT);
    pthread_mutex_lock(&lock);
    const QvFft *fft = find(driver_of(backend), (int)length, real);
    pthread_mutex_unlock(&lock);
    return fft;
}

/* With the lock held. */
static void *plan_of(const QvFft *fft, bool inverse)
{
    if (!fft->plans[inverse] && fft->rows == 0)
        fft->plans[inverse] = fft->driver->plan(fft->length, inverse);
    else if (!fft->plans[inverse])
        fft->plans[inverse] =
            qv_grid_new(fft->driver, fft->length, fft->rows, inverse,
                        plan_of(fft->parts[0], inverse), plan_of(fft->parts[1], inverse));
    return fft->plans[inverse];
}

static void run(const QvFft *fft, bool inverse, const QvComplex *in, QvComplex *out)
{
    void *plan = fft->plans[inverse];
    if (!plan) {
        pthread_mutex_lock(&lock);
        plan = plan_of(fft, inverse);
        pthread_mutex_unlock(&lock);
    }
    if (fft->rows > 0)
        qv_grid_run(plan, in, out);
    else
        fft->driver->run(plan, fft->length, in, out);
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
    run(fft, false, in, out);
}

void qv_fft_inverse(const QvFft *fft, const QvComplex *in, QvComplex *out)
{
    run(fft, true, in, out);
}

void qv_fft_real_forward(const QvFft *fft, const double *in, QvComplex *out)
{
    const int64_t length = fft->length;
    if (fft->roots) {
        run(fft->parts[0], false, (const QvComplex *)in, out);
        qv_real_unpack(out, length / 2, fft->roots);
        return;
    }
    g_autofree QvComplex *work = g_new(QvComplex, 2 * length);
    for (int64_t n = 0; n < length; n++)
        work[n] = in[n];
    run(fft->parts[0], false, work, work + length);
    memcpy(out, work + length, (length / 2 + 1) * sizeof *out);
}

void qv_fft_real_inverse(const QvFft *fft, QvComplex *in, double *out)
{
    const int64_t length = fft->length;
    if (fft->roots) {
        qv_real_pack(in, length / 2, fft->roots);
        run(fft->parts[0], true, in, (QvComplex *)out);
        return;
    }
    g_autofree QvComplex *work = g_new0(QvComplex, 2 * length);
    for (int64_t k = 0; k < length; k++)
        work[k] = k <= length / 2 ? in[k] : conj(in[length - k]);
    run(fft->parts[0], true, work, work + length);
    for (int64_t n = 0; n < length; n++)
        out[n] = creal(work[length + n]);
}

static int64_t least_of(const int *odd_parts, size_t count, int64_t length, int64_t multiple)
{
    int64_t best = INT64_MAX;
    for (size_t i = 0; i < count; i++) {
        int64_t candidate = odd_parts[i] * multiple;
        while (candidate < length)
            candidate *= 2;
        best = MIN(best, candidate);
    }
    return best;
}

int64_t qv_fft_fast_length(int64_t length, int64_t multiple)
{
    static const int ODD_PARTS[] = {1, 3, 5, 7, 15};
    return least_of(ODD_PARTS, G_N_ELEMENTS(ODD_PARTS), length, multiple);
}

int64_t qv_fft_padded_length(int64_t length)
{
    static const int ODD_PARTS[] = {21, 25, 35};
    return MIN(qv_fft_fast_length(length, 2),
               least_of(ODD_PARTS, G_N_ELEMENTS(ODD_PARTS), length, 4096));
}
