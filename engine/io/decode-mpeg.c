#include "io/decoder.h"
#include "io/tags/tags.h"

#include <mpg123.h>
#include <unistd.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC(mpg123_handle, mpg123_delete)

/* A length is a promise only when it comes from a Xing or LAME header; otherwise it is a guess. */
static int64_t promised_frames(mpg123_handle *handle)
{
    long delay = -1;
    mpg123_getstate(handle, MPG123_ENC_DELAY, &delay, NULL);
    return delay >= 0 ? mpg123_length(handle) : 0;
}

bool qv_decode_mpeg(QvDecoding *decoding, GError **error)
{
    g_autoptr(mpg123_handle) handle = mpg123_new(NULL, NULL);
    long rate = 0;
    int channels = 0, encoding = 0;
    (void)lseek(decoding->fd, 0, SEEK_SET);
    if (!handle ||
        mpg123_param(handle, MPG123_ADD_FLAGS, MPG123_QUIET | MPG123_FORCE_FLOAT | MPG123_PICTURE,
                     0) != MPG123_OK ||
        mpg123_param(handle, MPG123_RESYNC_LIMIT, -1, 0) != MPG123_OK ||
        mpg123_open_fd(handle, decoding->fd) != MPG123_OK ||
        mpg123_getformat(handle, &rate, &channels, &encoding) != MPG123_OK ||
        encoding != MPG123_ENC_FLOAT_32)
        return qv_fail(error, QV_ERROR_FAILED, _("its MPEG audio cannot be decoded"));
    qv_tags_read_id3(decoding->metadata, handle);
    /* With one format allowed, later parts in another are converted to it. */
    mpg123_format_none(handle);
    mpg123_format(handle, rate, channels, encoding);
    if (!qv_decoding_set_shape(decoding, rate, channels, error) ||
        !qv_decoding_start_cache(decoding, QV_ENCODING_FLOAT, error))
        return false;

    const int64_t promised = promised_frames(handle);
    float samples[16384];
    int status = MPG123_OK;
    while (status == MPG123_OK || status == MPG123_NEW_FORMAT) {
        size_t size = 0;
        status = mpg123_read(handle, samples, sizeof samples, &size);
        if (!qv_decoding_append(decoding, samples, size, error) ||
            !qv_decoding_report(decoding, error))
            return false;
    }
    decoding->partial = status != MPG123_DONE && lseek(decoding->fd, 0, SEEK_CUR) < decoding->size;
    decoding->cut_off = decoding->pcm.frames < promised;
    return true;
}
