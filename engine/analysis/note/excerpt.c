#include "analysis/note/excerpt.h"

#include "transform/window.h"

#define LEAST_RATE 44100
#define FILTER_REACH 12 /* in samples of the lower rate */
#define PIECE 8192

static QvExcerpt *allocate(double rate, double start_s, double end_s, QvFftBackend fft)
{
    const double first = floor(start_s * rate);
    const int64_t count = (int64_t)fmax(ceil(end_s * rate) - first, 1);
    QvExcerpt *excerpt = g_malloc0(sizeof *excerpt + count * sizeof(double));
    excerpt->fft = fft;
    excerpt->rate = rate;
    excerpt->start_s = first / rate;
    excerpt->count = count;
    return excerpt;
}

QvExcerpt *qv_excerpt_new_silent(const QvExcerpt *like, double start_s, double end_s)
{
    return allocate(like->rate, start_s, end_s, like->fft);
}

QV_VECTORISED static void add_tap(double *restrict out, const double *restrict in, double tap,
                                  int64_t factor, int64_t count)
{
    for (int64_t i = 0; i < count; i++)
        out[i] += tap * in[i * factor];
}

/* A windowed sinc that cuts off at half the lower rate. */
static void read_lowered(QvSignal *signal, int64_t first, int64_t factor, QvExcerpt *excerpt)
{
    const int64_t reach = FILTER_REACH * factor;
    g_autoptr(QvBuffer) high = qv_buffer_new(1, PIECE * factor + 2 * reach);
    for (int64_t done = 0; done < excerpt->count; done += PIECE) {
        qv_signal_read(signal, (first + done) * factor - reach, high);
        for (int64_t t = 1 - reach; t < reach; t++) {
            const double angle = G_PI * (double)t / (double)factor;
            const double tap = (t == 0 ? 1 : sin(angle) / angle) / (double)factor *
                               qv_window_at(QV_WINDOW_BLACKMAN, (double)t / (double)reach);
            add_tap(excerpt->samples + done, high->channel[0] + reach + t, tap, factor,
                    MIN(PIECE, excerpt->count - done));
        }
    }
}

QvExcerpt *qv_excerpt_read(QvSignal *signal, double start_s, double end_s, QvFftBackend fft)
{
    const int factor = MAX(signal->rate / LEAST_RATE, 1);
    QvExcerpt *excerpt = allocate(signal->rate / (double)factor, start_s, end_s, fft);
    const int64_t first = llround(excerpt->start_s * excerpt->rate);
    if (factor > 1)
        read_lowered(signal, first, factor, excerpt);
    else
        qv_signal_read(signal, first, &(QvBuffer){1, excerpt->count, {excerpt->samples}});
    return excerpt;
}
