#include "io/source.h"

#include "io/atomic-file.h"
#include "io/decode/decoder.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum {
    WARN_CUT_OFF = 1,
    WARN_DAMAGED = 2,
    WARN_OVERRUN = 4,
    WARN_SEVERAL = 8,
    WARN_SPOILED = 16,
};

struct QvSource {
    QvSignal signal;
    char *path;
    QvPcm pcm;
    QvMetadata *metadata;
    struct stat opened;  /* the user's file */
    struct stat storage; /* where the samples lie: that file, or a private one */
    _Atomic(char *) fingerprint;
    atomic_int warnings, warned;
    atomic_bool changed, unreadable;
};

static bool same_content(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino && a->st_size == b->st_size &&
           a->st_mtim.tv_sec == b->st_mtim.tv_sec && a->st_mtim.tv_nsec == b->st_mtim.tv_nsec;
}

static void look_for_change(QvSource *source)
{
    struct stat now;
    if (fstat(source->pcm.fd, &now) != 0)
        source->unreadable = true;
    else if (!same_content(&now, &source->storage))
        source->changed = true;
}

static void source_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    QvSource *source = (QvSource *)signal;
    bool spoiled = false;
    if (!qv_pcm_read(&source->pcm, start, out, &spoiled))
        source->unreadable = true;
    look_for_change(source);
    if (source->changed)
        qv_buffer_silence(out);
    else if (spoiled)
        source->warnings |= WARN_SPOILED;
}

static bool source_check(QvSignal *signal, GError **error)
{
    QvSource *source = (QvSource *)signal;
    look_for_change(source);
    if (source->changed)
        return qv_fail_file(error, QV_ERROR_CHANGED, source->path,
                            _("another program changed it while it was open"));
    return !source->unreadable ||
           qv_fail_file(error, QV_ERROR_CHANGED, source->path, _("it can no longer be read"));
}

static void source_finalize(QvSignal *signal)
{
    QvSource *source = (QvSource *)signal;
    close(source->pcm.fd);
    qv_metadata_free(source->metadata);
    g_free(source->fingerprint);
    g_free(source->path);
}

static void decoding_clear(QvDecoding *decoding)
{
    if (decoding->pcm.fd >= 0)
        close(decoding->pcm.fd);
    decoding->pcm.fd = -1;
    g_clear_pointer(&decoding->metadata, qv_metadata_free);
    qv_survey_clear(&decoding->survey);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(QvDecoding, decoding_clear)

static void decoding_begin(QvDecoding *decoding)
{
    const QvSurvey *survey = &decoding->survey;
    decoding->metadata = qv_metadata_new();
    qv_survey_make(&decoding->survey, decoding->fd, decoding->metadata);
    decoding->cut_off = survey->form.cut_off || survey->ogg.unended;
    decoding->overrun = survey->form.stated_end < survey->form.sound.end;
    decoding->damaged = survey->ogg.holed;
    decoding->several = survey->form.more_sound;
}

static bool is_cancelled(const GError *error)
{
    return g_error_matches(error, QV_ERROR, QV_ERROR_CANCELLED);
}

/* libsndfile first; ffmpeg for what that refuses or reads only in part. */
static bool decode(QvDecoding *result, GError **error)
{
    g_auto(QvDecoding) fallback = *result;
    g_autoptr(GError) first = NULL;
    g_autoptr(GError) second = NULL;
    decoding_begin(result);
    const bool read = qv_decode_sndfile(result, &first);
    if (read && !result->partial)
        return true;
    /* With its cache open, it was the disk or the user that stopped it, and not the format. */
    if (!read && result->pcm.fd >= 0) {
        g_propagate_error(error, g_steal_pointer(&first));
        return false;
    }
    if (!qv_decode_ffmpeg_available()) {
        if (read && (result->cut_off || result->damaged))
            return true;
        return qv_fail(
            error, QV_ERROR_FAILED,
            _("it is not audio, or it needs ffmpeg, which is not installed. For M4A, "
              "AAC, ALAC and unusual FLAC or Ogg files, install the package “ffmpeg” (%s)"),
            read ? _("only a part can be read without it") : first->message);
    }
    decoding_begin(&fallback);
    if (qv_decode_ffmpeg(&fallback, &second) &&
        (!read || fallback.pcm.frames > result->pcm.frames)) {
        const QvDecoding worse = *result;
        *result = fallback;
        result->cut_off |= worse.cut_off;
        fallback = worse;
        return true;
    }
    if (read && !is_cancelled(second)) {
        result->damaged =
            result->damaged || second || fallback.damaged || result->survey.ogg.chained;
        return true;
    }
    g_propagate_error(error, g_steal_pointer(&second));
    return false;
}

/* A pipe cannot seek, so its bytes go to a scratch file first. Closes `fd`. */
static int spool(int fd, QvProgress *progress, GError **error)
{
    int copy = qv_scratch_file_open(error);
    char bytes[65536];
    for (ssize_t got = 0; copy >= 0 && (got = read(fd, bytes, sizeof bytes)) != 0;) {
        const int failure = got > 0 ? qv_fd_write(copy, bytes, got) : errno == EINTR ? 0 : errno;
        if (failure ? !qv_fail(error, QV_ERROR_FAILED, "%s", g_strerror(failure))
                    : !qv_progress_report(progress, 0, error)) {
            close(copy);
            copy = -1;
        }
    }
    close(fd);
    return copy;
}

static char *fingerprint_of(int fd)
{
    enum {
        PIECE = 1 << 18
    };
    g_autofree Bytef *bytes = g_malloc(PIECE);
    uLong sum = 0;
    int64_t size = 0;
    for (size_t got = 0; (got = qv_fd_read_at(fd, bytes, PIECE, size)) > 0; size += (int64_t)got)
        sum = crc32_z(sum, bytes, got);
    return g_strdup_printf("%" G_GINT64_FORMAT ":%08lx", size, sum);
}

static QvSource *open_descriptor(int fd, QvProgress *progress, GError **error)
{
    static const QvSignalClass KIND = {
        .read = source_read, .finalize = source_finalize, .check = source_check};
    struct stat status;
    if (fstat(fd, &status) != 0 || !S_ISREG(status.st_mode)) {
        qv_fail(error, QV_ERROR_FAILED, _("it is a folder or a device, not a file"));
        return NULL;
    }
    if (status.st_size == 0) {
        qv_fail(error, QV_ERROR_FAILED, _("the file is empty"));
        return NULL;
    }
    g_auto(QvDecoding) decoding = {
        .fd = fd, .size = status.st_size, .progress = progress, .pcm.fd = -1};
    if (!decode(&decoding, error))
        return NULL;

    QvSource *source = qv_signal_alloc(&KIND, sizeof *source, NULL);
    source->signal.rate = decoding.pcm.rate;
    source->signal.channels = decoding.pcm.channels;
    source->signal.frames = decoding.pcm.frames;
    source->pcm = decoding.pcm;
    decoding.pcm.fd = -1;
    source->metadata = g_steal_pointer(&decoding.metadata);
    qv_metadata_set_shape(source->metadata, source->signal.rate, source->signal.frames);
    source->opened = status;
    source->unreadable = fstat(source->pcm.fd, &source->storage) != 0;
    if (source->storage.st_ino != status.st_ino || source->storage.st_dev != status.st_dev)
        source->fingerprint = fingerprint_of(fd);
    /* A decoder skips what it cannot read, so there a loss may lie anywhere. */
    if (decoding.cut_off || decoding.damaged)
        source->warnings = source->fingerprint ? WARN_DAMAGED : WARN_CUT_OFF;
    source->warnings |=
        (decoding.overrun ? WARN_OVERRUN : 0) | (decoding.several ? WARN_SEVERAL : 0);
    return source;
}

QvSource *qv_source_open(const char *path, QvProgress *progress, GError **error)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        qv_fail_errno(error, path, errno);
        return NULL;
    }
    if (lseek(fd, 0, SEEK_CUR) < 0)
        fd = spool(fd, progress, error);
    QvSource *source = fd >= 0 ? open_descriptor(fd, progress, error) : NULL;
    if (fd >= 0)
        close(fd);
    if (source)
        source->path = g_canonicalize_filename(path, NULL);
    else
        qv_blame_file(error, path);
    return source;
}

QvSource *qv_source_ref(QvSource *source)
{
    return (QvSource *)qv_signal_ref(&source->signal);
}

void qv_source_unref(QvSource *source)
{
    qv_signal_unref((QvSignal *)source);
}

QvSignal *qv_source_signal(QvSource *source)
{
    return &source->signal;
}

const char *qv_source_path(const QvSource *source)
{
    return source->path;
}

const QvMetadata *qv_source_metadata(const QvSource *source)
{
    return source->metadata;
}

const char *qv_source_fingerprint(QvSource *source)
{
    if (!source->fingerprint) {
        char *made = fingerprint_of(source->pcm.fd), *absent = NULL;
        /* A file rewritten under us must not pass for the one that was opened. */
        look_for_change(source);
        if (source->changed)
            made[0] = '\0';
        if (!atomic_compare_exchange_strong(&source->fingerprint, &absent, made))
            g_free(made);
    }
    return source->fingerprint;
}

/* A program can put back the time of modification, but not that of the last change. */
char *qv_source_stamp(QvSource *source)
{
    const struct stat *file = &source->opened;
    if (source->warnings || !source_check(&source->signal, NULL))
        return NULL;
    return g_strdup_printf("%ju %jd %jd.%ld %jd.%ld %" G_GINT64_FORMAT, (uintmax_t)file->st_ino,
                           (intmax_t)file->st_size, (intmax_t)file->st_mtim.tv_sec,
                           file->st_mtim.tv_nsec, (intmax_t)file->st_ctim.tv_sec,
                           file->st_ctim.tv_nsec, source->signal.frames);
}

bool qv_source_is_in_place(const QvSource *source)
{
    struct stat now;
    return stat(source->path, &now) == 0 && same_content(&now, &source->opened);
}

bool qv_source_check_replace(const QvSource *source, const char *path, GError **error)
{
    struct stat there;
    if (!source->warnings || stat(path, &there) != 0 || there.st_dev != source->opened.st_dev ||
        there.st_ino != source->opened.st_ino)
        return true;
    return qv_fail_file(error, QV_ERROR_FAILED, path,
                        _("it was read with a warning, so replacing it could lose sound that "
                          "another program can still recover"));
}

char *qv_source_take_warning(QvSource *source)
{
    const int pending = source->warnings & ~source->warned;
    const int next = pending & -pending;
    if (!next || atomic_fetch_or(&source->warned, next) & next)
        return NULL;
    g_autofree char *name = g_filename_display_basename(source->path);
    const double seconds = qv_signal_seconds(&source->signal);
    if (next == WARN_CUT_OFF)
        return g_strdup_printf(_("%s is cut off; the %.2f s that are there were read"), name,
                               seconds);
    if (next == WARN_DAMAGED)
        return g_strdup_printf(
            _("%s is damaged or cut off; the %.2f s that could be read were joined"), name,
            seconds);
    if (next == WARN_OVERRUN)
        return g_strdup_printf(_("%s holds more sound than its header says; all %.2f s were read"),
                               name, seconds);
    if (next == WARN_SEVERAL)
        return g_strdup_printf(_("%s holds several tracks or recordings; only the first was read"),
                               name);
    return g_strdup_printf(_("%s holds NaN or infinite samples; they are read as zero"), name);
}
