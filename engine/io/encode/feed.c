#include "io/encode/feed.h"

#include "base/parallel.h"
#include "io/resampler.h"

#include <pthread.h>

/* Samples rendered at a time, for each thread: enough blocks to keep it busy. */
#define CHUNK_SAMPLES (1 << 20)
#define MAX_CHUNK_THREADS 4

/* Samples handed to an encoder at a time; one large Vorbis write overflows the stack. */
#define PIECE_SAMPLES 16384

typedef struct {
    QvEncoder *encoder;
    const QvContainer *container;
    QvExportReport *report;
    QvResampler *resampler;
    GRand *dither;
    double gain;
    bool failed;
    QvBuffer chunk; /* what is being encoded */
    double mixed[PIECE_SAMPLES];
    union {
        int16_t shorts[PIECE_SAMPLES];
        int32_t ints[PIECE_SAMPLES];
        float floats[PIECE_SAMPLES];
    } packed;
} Feed;

double qv_encoding_steps(QvEncoding encoding)
{
    static const double STEPS[QV_ENCODING_LOSSY + 1] = {
        [QV_ENCODING_PCM8] = 0x1p7,   [QV_ENCODING_PCM16] = 0x1p15, [QV_ENCODING_PCM24] = 0x1p23,
        [QV_ENCODING_PCM32] = 0x1p31, [QV_ENCODING_ULAW] = 0x1p15,  [QV_ENCODING_ALAW] = 0x1p15};
    return STEPS[encoding];
}

QV_VECTORISED static void interleave(const QvBuffer *in, const int *order, double gain,
                                     double *restrict out)
{
    const int64_t channels = in->channels, frames = in->frames;
    if (channels == 2) {
        const double *restrict left = in->channel[order[0]], *restrict right =
                                                                 in->channel[order[1]];
        for (int64_t i = 0; i < frames; i++) {
            out[2 * i] = gain * left[i];
            out[2 * i + 1] = gain * right[i];
        }
        return;
    }
    for (int c = 0; c < channels; c++) {
        const double *from = in->channel[order[c]];
        for (int64_t i = 0; i < frames; i++)
            out[i * channels + c] = gain * from[i];
    }
}

/* libsndfile's own conversion from doubles changes exact values and wraps on overload. */
QV_VECTORISED static void quantise(Feed *feed, double steps, int64_t count)
{
    const double *restrict in = feed->mixed;
    if (steps == 0x1p15) {
        int16_t *restrict out = feed->packed.shorts;
        for (int64_t i = 0; i < count; i++)
            out[i] = (int16_t)(int32_t)qv_clamp(rint(in[i] * steps), -steps, steps - 1);
        return;
    }
    int32_t *restrict out = feed->packed.ints;
    const double widen = 0x1p31 / steps;
    for (int64_t i = 0; i < count; i++)
        out[i] = (int32_t)(qv_clamp(rint(in[i] * steps), -steps, steps - 1) * widen);
}

static void add_dither(Feed *feed, double steps, int64_t count)
{
    for (int64_t i = 0; i < count; i++) {
        const double noise = g_rand_double(feed->dither) - g_rand_double(feed->dither);
        if (feed->mixed[i] * steps != rint(feed->mixed[i] * steps))
            feed->mixed[i] += noise / steps;
    }
}

/* NULL flushes the resampler. */
static bool write_lossy(Feed *feed, const float *samples, int64_t frames)
{
    const int64_t channels = feed->container->info.channels, piece = PIECE_SAMPLES / channels;
    const float *ready = qv_resampler_run(feed->resampler, samples, &frames);
    for (int64_t done = 0; done < frames; done += piece) {
        const int64_t count = MIN(piece, frames - done);
        if (!feed->encoder->write(feed->encoder, ready + done * channels, count))
            return false;
    }
    return true;
}

static bool write_piece(Feed *feed, const QvBuffer *piece)
{
    QvExportReport *report = feed->report;
    const QvEncoding encoding = feed->container->encoding;
    const int64_t count = piece->frames * piece->channels;
    const double steps = qv_encoding_steps(encoding);
    interleave(piece, feed->encoder->order, feed->gain, feed->mixed);
    const double peak = qv_samples_peak(feed->mixed, count);
    report->peak = fmax(report->peak, peak);
    if (encoding == QV_ENCODING_FLOAT || encoding == QV_ENCODING_DOUBLE)
        return feed->encoder->write(feed->encoder, feed->mixed, piece->frames);

    const double limit = steps > 0 ? 1 + 0.5 / steps : 1;
    for (int64_t i = 0; peak > limit && i < count; i++)
        report->clipped += fabs(feed->mixed[i]) > limit;
    if (encoding == QV_ENCODING_LOSSY) {
        for (int64_t i = 0; i < count; i++)
            feed->packed.floats[i] = (float)qv_clamp(feed->mixed[i], -1, 1);
        return write_lossy(feed, feed->packed.floats, piece->frames);
    }
    if (feed->dither)
        add_dither(feed, steps, count);
    quantise(feed, steps, count);
    return feed->encoder->write(feed->encoder, &feed->packed, piece->frames);
}

static void *encode_chunk(void *data)
{
    Feed *feed = data;
    const int64_t frames = feed->chunk.frames, step = PIECE_SAMPLES / feed->chunk.channels;
    for (int64_t done = 0; done < frames && !feed->failed; done += step) {
        const QvBuffer piece = qv_buffer_slice(&feed->chunk, done, MIN(step, frames - done));
        feed->failed = !write_piece(feed, &piece);
    }
    return NULL;
}

/* One chunk is encoded on a thread of its own while the next is rendered. */
static bool encode_signal(Feed *feed, QvSignal *signal, QvProgress *progress, GError **error)
{
    const int threads = qv_parallel_threads();
    const int64_t most =
        (int64_t)CHUNK_SAMPLES * MIN(threads, MAX_CHUNK_THREADS) / signal->channels;
    const int64_t size = MIN(most, signal->frames);
    g_autoptr(QvBuffer) even = qv_buffer_new(signal->channels, size);
    g_autoptr(QvBuffer) odd = qv_buffer_new(signal->channels, size);
    pthread_t thread;
    bool encoding = false, going = qv_progress_report(progress, 0, error);
    for (int64_t start = 0; going && start < signal->frames; start += size) {
        const QvBuffer chunk =
            qv_buffer_slice(start / size % 2 ? odd : even, 0, MIN(size, signal->frames - start));
        qv_signal_read(signal, start, &chunk);
        if (encoding)
            pthread_join(thread, NULL);
        const double done = (double)(start + chunk.frames) / (double)signal->frames;
        going = !feed->failed && qv_signal_check(signal, error) &&
                qv_progress_report(progress, done, error);
        feed->chunk = chunk;
        encoding = going && threads > 1 && pthread_create(&thread, NULL, encode_chunk, feed) == 0;
        if (going && !encoding)
            encode_chunk(feed);
    }
    if (encoding)
        pthread_join(thread, NULL);
    return going && !feed->failed;
}

bool qv_feed_signal(QvSignal *signal, QvEncoder *encoder, const QvContainer *container,
                    const QvExportOptions *options, QvExportReport *report, QvProgress *progress,
                    GError **error)
{
    g_autofree Feed *feed = g_new0(Feed, 1);
    g_autoptr(QvResampler) resampler =
        qv_resampler_new(signal->rate, container->info.samplerate, signal->channels);
    g_autoptr(GRand) dither = options->dither ? g_rand_new_with_seed(1) : NULL;
    feed->encoder = encoder;
    feed->container = container;
    feed->report = report;
    feed->resampler = resampler;
    feed->dither = dither;
    feed->gain = qv_db_to_gain(options->gain_db);
    return encoder->close(encoder, encode_signal(feed, signal, progress, error) &&
                                       write_lossy(feed, NULL, 0));
}
