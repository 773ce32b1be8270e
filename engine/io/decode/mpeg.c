#include "io/atomic-file.h"
#include "io/decode/decoder.h"
#include "io/decode/mpeg-frames.h"

#include <mpg123.h>

#define PIECE_BYTES 16384

G_DEFINE_AUTOPTR_CLEANUP_FUNC(mpg123_handle, mpg123_delete)

/* With one format allowed, frames in another are converted to it. The encoder's padding is cut off
 * only where its header is right about the length. */
static bool start(mpg123_handle *handle, const QvPcm *pcm, const QvMpegRun *run)
{
    const long flags = MPG123_QUIET | MPG123_AUTO_RESAMPLE | MPG123_NO_READAHEAD |
                       (run->outgrown ? 0 : MPG123_GAPLESS);
    return mpg123_param(handle, MPG123_FLAGS, flags, 0) == MPG123_OK &&
           mpg123_format_none(handle) == MPG123_OK &&
           mpg123_format(handle, pcm->rate, pcm->channels, MPG123_ENC_FLOAT_32) == MPG123_OK &&
           mpg123_open_feed(handle) == MPG123_OK;
}

static bool decode_run(QvDecoding *decoding, mpg123_handle *handle, QvExtent run, GError **error)
{
    uint8_t bytes[PIECE_BYTES];
    float samples[PIECE_BYTES];
    for (int64_t at = run.start; at < run.end; at += PIECE_BYTES) {
        const size_t got = qv_fd_read_at(decoding->fd, bytes, MIN(run.end - at, PIECE_BYTES), at);
        int status = mpg123_feed(handle, bytes, got);
        while (status == MPG123_OK || status == MPG123_NEW_FORMAT) {
            size_t size = 0;
            status = mpg123_read(handle, samples, sizeof samples, &size);
            if (!qv_decoding_append(decoding, samples, size, error))
                return false;
        }
        decoding->damaged = decoding->damaged || status == MPG123_ERR;
        if (!qv_decoding_report(decoding, at, error))
            return false;
    }
    return true;
}

bool qv_decode_mpeg(QvDecoding *decoding, QvExtent extent, GError **error)
{
    const QvMpegFrames frames = qv_mpeg_frames_find(decoding->fd, extent);
    g_autoptr(GArray) runs = frames.runs;
    g_autoptr(mpg123_handle) handle = mpg123_new(NULL, NULL);
    if (!handle || runs->len == 0)
        return qv_fail(error, QV_ERROR_FAILED, _("its MPEG audio cannot be decoded"));
    if (!qv_decoding_set_shape(decoding, frames.rate, frames.channels, error) ||
        !qv_decoding_start_cache(decoding, QV_ENCODING_FLOAT, error))
        return false;
    decoding->damaged = frames.holed;
    decoding->cut_off = decoding->cut_off || frames.cut_off;
    for (guint i = 0; i < runs->len; i++) {
        const QvMpegRun *run = &g_array_index(runs, QvMpegRun, i);
        if (run->fresh && !start(handle, &decoding->pcm, run))
            return qv_fail(error, QV_ERROR_FAILED, _("its MPEG audio cannot be decoded"));
        if (!decode_run(decoding, handle, run->bytes, error))
            return false;
    }
    return true;
}
