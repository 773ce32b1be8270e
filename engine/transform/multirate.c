#include "transform/multirate.h"

#include <pthread.h>

#define PHASES (2 * (int64_t)QV_LEVEL_REACH)
#define TAPS (PHASES * QV_LEVEL_FACTOR)
#define KAISER_BETA 15.3
#define LONGEST_PIECE 2048
#define SHORTEST_PIECE 32
#define MAX_LEVELS 32

typedef double Quad
    __attribute__((vector_size(4 * sizeof(double)), aligned(sizeof(double)), may_alias));

/* A Kaiser-windowed sinc; tap t is at offset t − TAPS / 2. Its cut-off is half the lower rate, so
 * only what lies above 3/4 of that rate, where it is 140 dB down, can alias into the passband. */
static double taps[TAPS];

static double bessel_i0(double x)
{
    double sum = 1, term = 1;
    for (int k = 1; k < 60; k++) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

static void make_taps(void)
{
    for (int t = 0; t < TAPS; t++) {
        const double offset = t - TAPS / 2.0, edge = offset / (TAPS / 2.0);
        const double angle = G_PI * offset / QV_LEVEL_FACTOR;
        taps[t] = (offset == 0 ? 1 : sin(angle) / angle) *
                  bessel_i0(KAISER_BETA * sqrt(1 - edge * edge)) / bessel_i0(KAISER_BETA);
    }
}

static void prepare(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_taps);
}

QV_VECTORISED static void lower(const double *in, double *out, int64_t count)
{
    const Quad *h = (const Quad *)taps;
    for (int64_t i = 0; i < count; i++) {
        const Quad *x = (const Quad *)(in + i * QV_LEVEL_FACTOR);
        Quad a = {0}, b = {0}, c = {0}, d = {0};
        for (int t = 0; t < TAPS / 4; t += 4) {
            a += h[t] * x[t];
            b += h[t + 1] * x[t + 1];
            c += h[t + 2] * x[t + 2];
            d += h[t + 3] * x[t + 3];
        }
        const Quad sum = (a + b) + (c + d);
        out[i] = ((sum[0] + sum[1]) + (sum[2] + sum[3])) / QV_LEVEL_FACTOR;
    }
}

/* Each step makes 8 samples from in[i] … in[i + PHASES − 1]. */
QV_VECTORISED static void raise_rate(const double *in, double *out, int64_t count)
{
    const Quad *h = (const Quad *)taps;
    for (int64_t i = 0; i < count; i++) {
        const double *newest = in + i + PHASES - 1;
        Quad a = {0}, b = {0}, c = {0}, d = {0};
        for (int64_t p = 0; p < PHASES; p += 2) {
            a += h[2 * p] * newest[-p];
            b += h[2 * p + 1] * newest[-p];
            c += h[2 * p + 2] * newest[-p - 1];
            d += h[2 * p + 3] * newest[-p - 1];
        }
        ((Quad *)out)[2 * i] = a + c;
        ((Quad *)out)[2 * i + 1] = b + d;
    }
}

typedef struct {
    QvSignal *signal;
    int level;
    int64_t start, frames;
} Piece;

static QvMade make_piece(const void *data)
{
    const Piece *piece = data;
    const int channels = piece->signal->channels;
    g_autoptr(QvBuffer) high = qv_buffer_new(channels, (piece->frames + PHASES) * QV_LEVEL_FACTOR);
    QvBuffer *low = qv_buffer_new(channels, piece->frames);
    qv_multirate_read(piece->signal, piece->level - 1,
                      (piece->start - QV_LEVEL_REACH) * QV_LEVEL_FACTOR, high);
    for (int c = 0; c < channels; c++)
        lower(high->channel[c], low->channel[c], low->frames);
    return (QvMade){low, qv_buffer_bytes(low)};
}

/* Blocks overlap, each level is made from the one above, and every voice and every edit needs the
 * same samples again, so they are made in pieces on a fixed grid and kept with the signal. */
void qv_multirate_read(QvSignal *signal, int level, int64_t start, const QvBuffer *out)
{
    if (level == 0) {
        qv_signal_read(signal, start, out);
        return;
    }
    prepare();
    const int64_t step = qv_level_step(level),
                  frames = MAX(LONGEST_PIECE >> 2 * (level - 1), SHORTEST_PIECE);
    /* What was kept of a file that has since changed must fall silent with it. */
    const bool trusted = qv_signal_check(signal, NULL);
    for (int64_t from = qv_floor_div(start, frames) * frames; from < start + out->frames;
         from += frames) {
        const uint64_t key = (uint64_t)(from * MAX_LEVELS + level);
        if (!trusted || (from - PHASES) * step >= signal->frames || from + frames + PHASES <= 0) {
            const int64_t first = MAX(from - start, 0);
            const QvBuffer part =
                qv_buffer_slice(out, first, MIN(from + frames - start, out->frames) - first);
            qv_buffer_silence(&part);
        } else {
            g_autoptr(QvKept) kept = qv_cache_get(&signal->lowered, key, make_piece,
                                                  &(Piece){signal, level, from, frames});
            qv_buffer_copy_at(out, start, kept->value, from);
        }
    }
}

void qv_multirate_lower_span(int64_t start, int64_t frames, int64_t *low_start, int64_t *low_frames)
{
    const int64_t first = qv_floor_div(start, QV_LEVEL_FACTOR);
    *low_start = first - QV_LEVEL_REACH + 1;
    *low_frames = qv_ceil_div(start + frames, QV_LEVEL_FACTOR) - first + PHASES - 1;
}

void qv_multirate_add_raised(const QvBuffer *low, int64_t start, const QvBuffer *out)
{
    prepare();
    const int64_t steps = low->frames - PHASES + 1;
    const int64_t skip = start - qv_floor_div(start, QV_LEVEL_FACTOR) * QV_LEVEL_FACTOR;
    g_autofree double *raised = g_new(double, steps *QV_LEVEL_FACTOR);
    for (int c = 0; c < out->channels; c++) {
        raise_rate(low->channel[c], raised, steps);
        qv_samples_add(out->channel[c], raised + skip, 1, out->frames);
    }
}
