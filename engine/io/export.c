#include "io/export.h"

#include "base/parallel.h"
#include "io/atomic-file.h"
#include "io/resampler.h"
#include "io/tags/tags.h"

#include <pthread.h>
#include <unistd.h>

/* Samples rendered at a time, for each thread: enough blocks to keep it busy. */
#define CHUNK_SAMPLES (1 << 20)
#define MAX_CHUNK_THREADS 4

/* Samples handed to libsndfile at a time; one large Vorbis write overflows the stack. */
#define PIECE_SAMPLES 16384

struct QvExport {
    char *path;
    QvAtomicFile *file;
    QvExportReport report;
    GPtrArray *warnings;
};

typedef struct {
    QvExport *export;
    QvContainer container;
    SNDFILE *sound;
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
} Encoder;

/* libsndfile drops the errors of writes that it makes while closing; the file keeps them. */
static sf_count_t io_write(const void *bytes, sf_count_t size, void *file)
{
    return qv_atomic_file_write(file, bytes, size) ? size : 0;
}

static sf_count_t io_read(void *bytes, sf_count_t size, void *file)
{
    const ssize_t got = read(qv_atomic_file_fd(file), bytes, size);
    return MAX(got, 0);
}

static sf_count_t io_seek(sf_count_t offset, int whence, void *file)
{
    return lseek(qv_atomic_file_fd(file), offset, whence);
}

static sf_count_t io_tell(void *file)
{
    return io_seek(0, SEEK_CUR, file);
}

static sf_count_t io_length(void *file)
{
    return qv_fd_size(qv_atomic_file_fd(file));
}

/* Steps from zero to full scale, or 0 for floating point. */
static double full_scale(QvEncoding encoding)
{
    static const double STEPS[QV_ENCODING_LOSSY + 1] = {
        [QV_ENCODING_PCM8] = 0x1p7,   [QV_ENCODING_PCM16] = 0x1p15, [QV_ENCODING_PCM24] = 0x1p23,
        [QV_ENCODING_PCM32] = 0x1p31, [QV_ENCODING_ULAW] = 0x1p15,  [QV_ENCODING_ALAW] = 0x1p15};
    return STEPS[encoding];
}

QV_VECTORISED static void interleave(const QvBuffer *in, bool ogg, double gain,
                                     double *restrict out)
{
    const int64_t channels = in->channels, frames = in->frames;
    if (channels == 2) {
        const double *restrict left = in->channel[0], *restrict right = in->channel[1];
        for (int64_t i = 0; i < frames; i++) {
            out[2 * i] = gain * left[i];
            out[2 * i + 1] = gain * right[i];
        }
        return;
    }
    for (int c = 0; c < channels; c++) {
        const double *from = in->channel[ogg ? qv_speakers_from_ogg(c, in->channels) : c];
        for (int64_t i = 0; i < frames; i++)
            out[i * channels + c] = gain * from[i];
    }
}

/* libsndfile's own conversion from doubles changes exact values and wraps on overload. */
QV_VECTORISED static void quantise(Encoder *encoder, double steps, int64_t count)
{
    const double *restrict in = encoder->mixed;
    if (steps == 0x1p15) {
        int16_t *restrict out = encoder->packed.shorts;
        for (int64_t i = 0; i < count; i++)
            out[i] = (int16_t)(int32_t)qv_clamp(rint(in[i] * steps), -steps, steps - 1);
        return;
    }
    int32_t *restrict out = encoder->packed.ints;
    const double widen = 0x1p31 / steps;
    for (int64_t i = 0; i < count; i++)
        out[i] = (int32_t)(qv_clamp(rint(in[i] * steps), -steps, steps - 1) * widen);
}

static void add_dither(Encoder *encoder, double steps, int64_t count)
{
    for (int64_t i = 0; i < count; i++) {
        const double noise = g_rand_double(encoder->dither) - g_rand_double(encoder->dither);
        if (encoder->mixed[i] * steps != rint(encoder->mixed[i] * steps))
            encoder->mixed[i] += noise / steps;
    }
}

/* NULL flushes the resampler. */
static bool write_lossy(Encoder *encoder, const float *samples, int64_t frames)
{
    const int64_t channels = encoder->container.info.channels, piece = PIECE_SAMPLES / channels;
    const float *ready = qv_resampler_run(encoder->resampler, samples, &frames);
    for (int64_t done = 0; done < frames; done += piece) {
        const int64_t count = MIN(piece, frames - done);
        if (sf_writef_float(encoder->sound, ready + done * channels, count) != count)
            return false;
    }
    return true;
}

static bool write_piece(Encoder *encoder, const QvBuffer *piece)
{
    QvExportReport *report = &encoder->export->report;
    const QvEncoding encoding = encoder->container.encoding;
    const int64_t count = piece->frames * piece->channels;
    const double steps = full_scale(encoding);
    const bool ogg = (encoder->container.info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_OGG;
    interleave(piece, ogg, encoder->gain, encoder->mixed);
    const double peak = qv_samples_peak(encoder->mixed, count);
    report->peak = fmax(report->peak, peak);
    if (encoding == QV_ENCODING_FLOAT || encoding == QV_ENCODING_DOUBLE)
        return sf_write_double(encoder->sound, encoder->mixed, count) == count;

    const double limit = steps > 0 ? 1 + 0.5 / steps : 1;
    for (int64_t i = 0; peak > limit && i < count; i++)
        report->clipped += fabs(encoder->mixed[i]) > limit;
    if (encoding == QV_ENCODING_LOSSY) {
        for (int64_t i = 0; i < count; i++)
            encoder->packed.floats[i] = (float)qv_clamp(encoder->mixed[i], -1, 1);
        return write_lossy(encoder, encoder->packed.floats, piece->frames);
    }
    if (encoder->dither)
        add_dither(encoder, steps, count);
    quantise(encoder, steps, count);
    if (steps == 0x1p15)
        return sf_write_short(encoder->sound, encoder->packed.shorts, count) == count;
    return sf_write_int(encoder->sound, encoder->packed.ints, count) == count;
}

static void *encode_chunk(void *data)
{
    Encoder *encoder = data;
    const int64_t frames = encoder->chunk.frames, step = PIECE_SAMPLES / encoder->chunk.channels;
    for (int64_t done = 0; done < frames && !encoder->failed; done += step) {
        const QvBuffer piece = qv_buffer_slice(&encoder->chunk, done, MIN(step, frames - done));
        encoder->failed = !write_piece(encoder, &piece);
    }
    return NULL;
}

/* One chunk is encoded on a thread of its own while the next is rendered. */
static bool encode_signal(Encoder *encoder, QvSignal *signal, QvProgress *progress, GError **error)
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
        going = !encoder->failed && qv_signal_check(signal, error) &&
                qv_progress_report(progress, done, error);
        encoder->chunk = chunk;
        encoding =
            going && threads > 1 && pthread_create(&thread, NULL, encode_chunk, encoder) == 0;
        if (going && !encoding)
            encode_chunk(encoder);
    }
    if (encoding)
        pthread_join(thread, NULL);
    return going || encoder->failed;
}

static void configure(Encoder *encoder, const QvSignal *signal, const QvMetadata *metadata)
{
    const SF_INFO *info = &encoder->container.info;
    const int fd = qv_atomic_file_fd(encoder->export->file);
    const bool floating = encoder->container.encoding == QV_ENCODING_FLOAT ||
                          encoder->container.encoding == QV_ENCODING_DOUBLE;
    /* A PEAK chunk holds the time of day, and equal exports should be equal files. Dropping it
     * shortens the header, whose old end would otherwise pass for samples in a tiny file. */
    if (floating && (info->format & SF_FORMAT_TYPEMASK) != SF_FORMAT_RF64) {
        sf_command(encoder->sound, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
        encoder->failed = ftruncate(fd, lseek(fd, 0, SEEK_CUR)) != 0;
    }
    if (encoder->container.encoding == QV_ENCODING_LOSSY) {
        const bool opus = (info->format & SF_FORMAT_SUBMASK) == SF_FORMAT_OPUS;
        double compression = opus ? 0.65 : 0.25; /* about 190 kbit/s in stereo */
        sf_command(encoder->sound, SFC_SET_COMPRESSION_LEVEL, &compression, sizeof compression);
    }
    if (metadata && !qv_tags_writer(metadata, info->format))
        qv_metadata_write(metadata, encoder->sound, info, (double)info->samplerate / signal->rate);
}

static bool encode(Encoder *encoder, QvSignal *signal, const QvExportOptions *options,
                   QvProgress *progress, GError **error)
{
    QvExport *export = encoder->export;
    SF_VIRTUAL_IO io = {io_length, io_seek, io_read, io_write, io_tell};
    SF_INFO info = encoder->container.info;
    encoder->sound = qv_sndfile_create(&io, export->file, &info, error);
    if (!encoder->sound)
        return qv_blame_file(error, export->path);
    configure(encoder, signal, options->metadata);
    g_autoptr(QvResampler) resampler =
        qv_resampler_new(signal->rate, export->report.rate, signal->channels);
    g_autoptr(GRand) dither = options->dither ? g_rand_new_with_seed(1) : NULL;
    encoder->resampler = resampler;
    encoder->dither = dither;
    encoder->gain = qv_db_to_gain(options->gain_db);

    const bool rendered = encode_signal(encoder, signal, progress, error);
    if (rendered && !encoder->failed)
        encoder->failed = !write_lossy(encoder, NULL, 0);
    /* Without samples, only this makes the FLAC writer produce a header. */
    if (signal->frames == 0 && (info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_FLAC)
        sf_command(encoder->sound, SFC_UPDATE_HEADER_NOW, NULL, 0);
    g_autofree char *cause = g_strdup(sf_strerror(encoder->sound));
    sf_close(encoder->sound);
    return rendered && qv_atomic_file_check(export->file, error) &&
           (!encoder->failed || qv_fail_file(error, QV_ERROR_FAILED, export->path, "%s", cause));
}

static bool add_tags(QvExport *export, const QvMetadata *metadata, int format, GError **error)
{
    const QvTagWriter write_tags = qv_tags_writer(metadata, format);
    if (!write_tags)
        return true;
    g_autoptr(QvAtomicFile) bare = export->file;
    export->file = qv_atomic_file_open(export->path, error);
    if (!export->file)
        return false;
    const bool written = write_tags(metadata, qv_atomic_file_fd(bare), export->file);
    return qv_atomic_file_check(export->file, error) &&
           (written ||
            qv_fail_file(error, QV_ERROR_FAILED, export->path, _("its tags cannot be written")));
}

static QvExport *write_once(QvSignal *signal, const char *path, const QvExportOptions *options,
                            QvProgress *progress, GError **error)
{
    g_autoptr(QvExport) export = g_new0(QvExport, 1);
    g_autofree Encoder *encoder = g_new0(Encoder, 1);
    encoder->export = export;
    export->path = g_strdup(path);
    export->warnings = g_ptr_array_new_with_free_func(g_free);
    export->report.gain_db = options->gain_db;
    if (!qv_container_choose(&encoder->container, path, signal, options->metadata,
                             options->encoding, error))
        return NULL;
    export->report.rate = encoder->container.info.samplerate;
    export->file = qv_atomic_file_open(path, error);
    if (!export->file || !encode(encoder, signal, options, progress, error) ||
        !add_tags(export, options->metadata, encoder->container.info.format, error))
        return NULL;
    return g_steal_pointer(&export);
}

QvExport *qv_export_write(QvSignal *signal, const char *path, const QvExportOptions *options,
                          QvProgress *progress, GError **error)
{
    g_autoptr(QvExport) export = write_once(signal, path, options, progress, error);
    if (!export || !options->no_clip || export->report.peak <= 1)
        return g_steal_pointer(&export);
    QvExportOptions lowered = *options;
    lowered.gain_db -= 20 * log10(export->report.peak) + 0.01;
    return write_once(signal, path, &lowered, progress, error);
}

const GPtrArray *qv_export_warnings(const QvExport *export)
{
    return export->warnings;
}

const QvExportReport *qv_export_report(const QvExport *export)
{
    return &export->report;
}

const char *qv_export_path(const QvExport *export)
{
    return export->path;
}

bool qv_export_commit(QvExport *export, GError **error)
{
    return qv_atomic_file_commit(export->file, error);
}

void qv_export_free(QvExport *export)
{
    if (!export)
        return;
    qv_atomic_file_free(export->file);
    g_ptr_array_unref(export->warnings);
    g_free(export->path);
    g_free(export);
}

bool qv_export_file(QvSignal *signal, const char *path, const QvExportOptions *options,
                    QvProgress *progress, GError **error)
{
    g_autoptr(QvExport) export = qv_export_write(signal, path, options, progress, error);
    return export && qv_export_commit(export, error);
}
