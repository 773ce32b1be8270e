#include "base/pages.h"
#include "fft/comb.h"
#include "fft/grid.h"
#include "fft/real.h"

#include <pthread.h>

const char *const QV_FFT_NAMES[] = {"fftw", "kiss", NULL};

typedef enum {
    METHOD_WHOLE, /* the driver takes it as it is */
    METHOD_COMB,
    METHOD_GRID,
    METHOD_REAL,
} Method;

struct QvFft {
    struct QvFft *next;
    const QvFftDriver *driver;
    int length;
    Method method;
    const QvFft *beneath;   /* for a real one: the complex one that it is made from */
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

static Method complex_method(int length)
{
    if (qv_comb_teeth(length) > 0)
        return METHOD_COMB;
    return qv_grid_rows(length) > 0 ? METHOD_GRID : METHOD_WHOLE;
}

/* With the lock held. */
static const QvFft *find(const QvFftDriver *driver, int length, bool real)
{
    const Method method = real ? METHOD_REAL : complex_method(length);
    for (const QvFft *fft = cache; fft; fft = fft->next)
        if (fft->length == length && fft->method == method && fft->driver == driver)
            return fft;
    QvFft *fft = g_new(QvFft, 1);
    *fft = (QvFft){cache, driver, length, method, .plans = g_malloc0(2 * sizeof *fft->plans)};
    cache = fft;
    if (real) {
        fft->roots = length % 2 == 0 ? qv_roots_new(1, length, length / 4 + 1) : NULL;
        fft->beneath = find(driver, fft->roots ? length / 2 : length, false);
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

static void *make_plan(const QvFft *fft, bool inverse)
{
    switch (fft->method) {
    case METHOD_COMB:
        return qv_comb_new(fft->driver, fft->length, inverse);
    case METHOD_GRID:
        return qv_grid_new(fft->driver, fft->length, inverse);
    default:
        return qv_plan_one(fft->driver, fft->length, inverse);
    }
}

static void *plan_of(const QvFft *fft, bool inverse)
{
    if (!fft->plans[inverse]) {
        pthread_mutex_lock(&lock);
        if (!fft->plans[inverse])
            fft->plans[inverse] = make_plan(fft, inverse);
        pthread_mutex_unlock(&lock);
    }
    return fft->plans[inverse];
}

static QvPieces in_one_piece(const QvFft *fft, const QvComplex *points)
{
    return (QvPieces){(QvComplex *)points, NULL, fft->length};
}

static void run(const QvFft *fft, bool inverse, const QvComplex *in, QvComplex *out)
{
    void *plan = plan_of(fft, inverse);
    if (fft->method == METHOD_GRID)
        qv_grid_run(plan, in_one_piece(fft, in), in_one_piece(fft, out));
    else if (fft->method == METHOD_COMB)
        qv_comb_run(plan, in, out);
    else
        fft->driver->run(plan, in, out);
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
        run(fft->beneath, false, (const QvComplex *)in, out);
        qv_real_unpack(out, length / 2, fft->roots);
        return;
    }
    g_autofree QvComplex *work = g_new(QvComplex, 2 * length);
    for (int64_t n = 0; n < length; n++)
        work[n] = in[n];
    run(fft->beneath, false, work, work + length);
    memcpy(out, work + length, (length / 2 + 1) * sizeof *out);
}

void qv_fft_real_inverse(const QvFft *fft, QvComplex *in, double *out)
{
    const int64_t length = fft->length;
    if (fft->roots) {
        qv_real_pack(in, length / 2, fft->roots);
        run(fft->beneath, true, in, (QvComplex *)out);
        return;
    }
    g_autofree QvComplex *work = g_new0(QvComplex, 2 * length);
    for (int64_t k = 0; k < length; k++)
        work[k] = k <= length / 2 ? in[k] : conj(in[length - k]);
    run(fft->beneath, true, work, work + length);
    for (int64_t n = 0; n < length; n++)
        out[n] = creal(work[length + n]);
}

/* How many of `count` samples can be used where they lie: a grid's whole rows as its input, or
 * whole columns as its output. The rest go through a copy. */
static int64_t usable(const QvFft *fft, const double *samples, int64_t count, bool output)
{
    if ((uintptr_t)samples % sizeof(QvComplex) != 0)
        return 0;
    if (count == fft->length)
        return count;
    if (!fft->roots || fft->beneath->method != METHOD_GRID)
        return 0;
    const int rows = qv_grid_rows(fft->beneath->length);
    return count - count % (output ? 2 * rows : fft->length / rows);
}

void qv_fft_real_forward_padded(const QvFft *fft, const double *in, int64_t count, QvComplex *out)
{
    const int64_t used = usable(fft, in, count, false), rest = fft->length - used;
    g_autofree double *tail = qv_pages_new(double, rest + 1);
    memcpy(tail, in + used, (count - used) * sizeof *tail);
    memset(tail + (count - used), 0, (fft->length - count) * sizeof *tail);
    if (used == 0 || rest == 0) {
        qv_fft_real_forward(fft, rest == 0 ? in : tail, out);
        return;
    }
    qv_grid_run(plan_of(fft->beneath, false),
                (QvPieces){(QvComplex *)in, (QvComplex *)tail, used / 2},
                in_one_piece(fft->beneath, out));
    qv_real_unpack(out, fft->length / 2, fft->roots);
}

void qv_fft_real_inverse_cut(const QvFft *fft, QvComplex *in, double *out, int64_t count)
{
    const int64_t used = usable(fft, out, count, true), rest = fft->length - used;
    g_autofree double *tail = qv_pages_new(double, rest + 1);
    if (used == 0 || rest == 0) {
        qv_fft_real_inverse(fft, in, rest == 0 ? out : tail);
    } else {
        qv_real_pack(in, fft->length / 2, fft->roots);
        qv_grid_run(plan_of(fft->beneath, true), in_one_piece(fft->beneath, in),
                    (QvPieces){(QvComplex *)out, (QvComplex *)tail, used / 2});
    }
    memcpy(out + used, tail, (count - used) * sizeof *tail);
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
