#include "io/decode/decoder.h"

#include "io/atomic-file.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <unistd.h>

/* The cache folder comes first because the temporary folder is often held in memory. */
int qv_scratch_file_open(GError **error)
{
    const char *const folders[] = {g_get_user_cache_dir(), g_get_tmp_dir()};
    for (size_t i = 0; i < G_N_ELEMENTS(folders); i++) {
        g_autofree char *path = g_build_filename(folders[i], "qanvas-XXXXXX", NULL);
        const int fd = g_mkstemp_full(path, O_RDWR | O_CLOEXEC, 0600);
        if (fd >= 0) {
            (void)g_unlink(path);
            return fd;
        }
    }
    qv_fail(error, QV_ERROR_FAILED, _("cannot make a file for the decoded sound in %s: %s"),
            folders[1], g_strerror(errno));
    return -1;
}

bool qv_decoding_set_shape(QvDecoding *decoding, int64_t rate, int64_t channels, GError **error)
{
    if (channels < 1 || channels > QV_MAX_CHANNELS)
        return qv_fail(error, QV_ERROR_FAILED, _("it has %.0f channels, and the limit is %d"),
                       (double)channels, QV_MAX_CHANNELS);
    if (rate < QV_MIN_RATE || rate > QV_MAX_RATE)
        return qv_fail(error, QV_ERROR_FAILED,
                       _("its sample rate of %.0f Hz is outside the range %d to %d Hz"),
                       (double)rate, QV_MIN_RATE, QV_MAX_RATE);
    decoding->pcm.rate = (int)rate;
    decoding->pcm.channels = (int)channels;
    return true;
}

bool qv_decoding_start_cache(QvDecoding *decoding, QvEncoding encoding, GError **error)
{
    decoding->pcm.offset = decoding->pcm.frames = 0;
    decoding->pcm.encoding = encoding;
    decoding->pcm.big_endian = G_BYTE_ORDER == G_BIG_ENDIAN;
    decoding->pcm.fd = qv_scratch_file_open(error);
    return decoding->pcm.fd >= 0;
}

bool qv_decoding_append(QvDecoding *decoding, const void *bytes, size_t size, GError **error)
{
    const int failure = qv_fd_write(decoding->pcm.fd, bytes, size);
    if (failure)
        return qv_fail(error, QV_ERROR_FAILED, _("cannot store the decoded sound in %s: %s"),
                       g_get_user_cache_dir(), g_strerror(failure));
    decoding->pcm.frames =
        lseek(decoding->pcm.fd, 0, SEEK_CUR) / qv_pcm_frame_bytes(&decoding->pcm);
    return true;
}

bool qv_decoding_report(const QvDecoding *decoding, int64_t offset, GError **error)
{
    return qv_progress_report(decoding->progress, (double)offset / (double)decoding->size, error);
}
