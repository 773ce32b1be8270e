#include "io/export.h"

#include "io/encode/feed.h"
#include "io/sound-file.h"

/* A lossy codec overshoots by another amount at each gain, so finding one may take a few tries. */
#define MAX_TRIES 6
#define LOSSY_MARGIN_DB 0.05

struct QvExport {
    char *path;
    QvContainer container;
    QvAtomicFile *file;
    QvExportReport report;
    GPtrArray *warnings;
};

static QvEncoder *open_encoder(const QvEncoderSpec *spec, GError **error)
{
    switch (spec->container->info.format & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_VORBIS:
        return qv_encoder_new_vorbis(spec, error);
    case SF_FORMAT_OPUS:
        return qv_encoder_new_opus(spec, error);
    default:
        return qv_encoder_new_sndfile(spec, error);
    }
}

static void warn(QvExport *export, GPtrArray *lost, int wanted_kbps, int kbps)
{
    g_autofree char *name = g_filename_display_basename(export->path);
    if (wanted_kbps > 0 && export->container.encoding == QV_ENCODING_LOSSY && kbps != wanted_kbps)
        g_ptr_array_add(
            export->warnings,
            g_strdup_printf(
                _("%s has %d kbit/s, the nearest to %d that its format allows for this sound"),
                name, kbps, wanted_kbps));
    if (lost->len == 0)
        return;
    g_ptr_array_add(lost, NULL);
    g_autofree char *list = g_strjoinv("; ", (char **)lost->pdata);
    g_ptr_array_add(export->warnings, g_strdup_printf(_("%s could not keep: %s"), name, list));
}

static bool encode(QvExport *export, QvSignal *signal, const QvExportOptions *options,
                   QvProgress *progress, GError **error)
{
    g_autoptr(QvMetadata) nothing = qv_metadata_new();
    g_autoptr(GPtrArray) lost = g_ptr_array_new_with_free_func(g_free);
    const QvMetadata *metadata = options->metadata ? options->metadata : nothing;
    const QvPacking packing = {.metadata = metadata,
                               .rate = signal->rate,
                               .frames = signal->frames,
                               .channels = signal->channels,
                               .same_shape = metadata->frames == signal->frames &&
                                             metadata->rate == export->report.rate,
                               .lost = lost};
    const QvEncoderSpec spec = {&export->container, &packing, options->bitrate_kbps, export->file};
    QvEncoder *encoder = open_encoder(&spec, error);
    if (!encoder)
        return qv_blame_file(error, export->path);
    warn(export, lost, options->bitrate_kbps, encoder->bitrate_kbps);
    g_autoptr(GError) cause = NULL;
    const bool written = qv_feed_signal(signal, encoder, &export->container, options,
                                        &export->report, progress, &cause);
    if (cause) {
        g_propagate_error(error, g_steal_pointer(&cause));
        return false;
    }
    return qv_atomic_file_check(export->file, error) &&
           (written || qv_fail_file(error, QV_ERROR_FAILED, export->path, _("its encoder failed")));
}

static QvExport *write_once(QvSignal *signal, const char *path, const QvExportOptions *options,
                            QvProgress *progress, GError **error)
{
    g_autoptr(QvExport) export = g_new0(QvExport, 1);
    export->path = g_strdup(path);
    export->warnings = g_ptr_array_new_with_free_func(g_free);
    if (!qv_container_choose(&export->container, path, signal, options->metadata, options->encoding,
                             error) ||
        !qv_container_fit_bitrate(&export->container, path, options->bitrate_kbps, error))
        return NULL;
    export->report.rate = export->container.info.samplerate;
    export->report.gain_db = options->gain_db;
    export->file = qv_atomic_file_open(path, error);
    return export->file && encode(export, signal, options, progress, error)
               ? g_steal_pointer(&export)
               : NULL;
}

static double decoded_peak(const QvExport *export)
{
    QvView view = {.fd = qv_atomic_file_fd(export->file)};
    view.body = qv_outer_find(view.fd);
    SNDFILE *file = qv_sound_file_open(&view, &(SF_INFO){0}, NULL);
    if (!file)
        return 0;
    double samples[4096], peak = 0;
    const int64_t channels = export->container.info.channels;
    for (sf_count_t got = 0;
         (got = sf_readf_double(file, samples, (int64_t)G_N_ELEMENTS(samples) / channels)) > 0;)
        peak = fmax(peak, qv_samples_peak(samples, got * channels));
    sf_close(file);
    return peak;
}

/* By how much the file is too loud, with room for dither and rounding; 0 if it is not. */
static double excess_db(const QvExport *export, bool dither, int tries)
{
    const QvEncoding encoding = export->container.encoding;
    const double steps = qv_encoding_steps(encoding), peak = export->report.peak;
    if (encoding == QV_ENCODING_LOSSY) {
        const double heard = fmax(peak, decoded_peak(export));
        return heard > 1 ? 20 * log10(heard) + LOSSY_MARGIN_DB * tries : 0;
    }
    const double ceiling = 1 - (steps > 0 ? (dither ? 2 : 1) / steps : 0x1p-24);
    return peak > 1 ? 20 * log10(peak / ceiling) : 0;
}

QvExport *qv_export_write(QvSignal *signal, const char *path, const QvExportOptions *options,
                          QvProgress *progress, GError **error)
{
    QvExportOptions lowered = *options;
    for (int tries = 1;; tries++) {
        QvExport *export = write_once(signal, path, &lowered, progress, error);
        const double excess = export && options->no_clip && tries < MAX_TRIES
                                  ? excess_db(export, options->dither, tries)
                                  : 0;
        if (excess == 0)
            return export;
        qv_export_free(export);
        lowered.gain_db -= excess;
    }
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
