/* libsndfile encodes the samples, as they are or as FLAC or MP3. All that surrounds them is made
 * here, because it drops most metadata and spoils a file that has much. */
#include "io/chunks/pack.h"
#include "io/encode/encoder.h"
#include "io/sound-file.h"
#include "io/speakers.h"
#include "io/tags/flac.h"
#include "io/tags/id3.h"

#include <unistd.h>

#define MP3_COMPRESSION 0.25 /* about 190 kbit/s in stereo */

typedef struct {
    QvEncoder encoder;
    QvContainer container;
    QvOutlet outlet;
    SNDFILE *sound;
    GByteArray *head, *tail;
} Sndfile;

static bool write_frames(QvEncoder *encoder, const void *samples, int64_t frames)
{
    const Sndfile *self = (Sndfile *)encoder;
    switch (self->container.encoding) {
    case QV_ENCODING_PCM16:
    case QV_ENCODING_ULAW:
    case QV_ENCODING_ALAW:
        return sf_writef_short(self->sound, samples, frames) == frames;
    case QV_ENCODING_FLOAT:
    case QV_ENCODING_DOUBLE:
        return sf_writef_double(self->sound, samples, frames) == frames;
    case QV_ENCODING_LOSSY:
        return sf_writef_float(self->sound, samples, frames) == frames;
    default:
        return sf_writef_int(self->sound, samples, frames) == frames;
    }
}

static bool is_flac(const Sndfile *self)
{
    return (self->container.info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_FLAC;
}

static bool complete(const Sndfile *self)
{
    const int fd = qv_atomic_file_fd(self->outlet.file);
    g_autoptr(GByteArray) ending =
        is_flac(self) ? qv_flac_join(fd, self->head) : g_byte_array_ref(self->tail);
    return ending && lseek(fd, 0, is_flac(self) ? SEEK_SET : SEEK_END) >= 0 &&
           qv_atomic_file_write(self->outlet.file, ending->data, ending->len);
}

static bool close_encoder(QvEncoder *encoder, bool wanted)
{
    Sndfile *self = (Sndfile *)encoder;
    /* Without samples, only this makes the FLAC writer produce a header. */
    if (self->sound && is_flac(self) &&
        qv_fd_size(qv_atomic_file_fd(self->outlet.file)) == self->outlet.start)
        sf_command(self->sound, SFC_UPDATE_HEADER_NOW, NULL, 0);
    const bool closed = self->sound && sf_close(self->sound) == 0 && wanted && complete(self);
    g_byte_array_unref(self->head);
    g_byte_array_unref(self->tail);
    g_free(self);
    return closed;
}

/* A constant bit rate, from the few that MP3 has at each sample rate. */
static int set_mp3_bitrate(SNDFILE *sound, int rate, int wanted_kbps)
{
    static const int HIGH[] = {32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0};
    static const int LOW[] = {8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0};
    const int *choices = rate >= 32000 ? HIGH : LOW;
    const int least = choices[0], most = rate >= 32000 ? 320 : rate >= 16000 ? 160 : 64;
    int kbps = least;
    for (; *choices && *choices <= most; choices++)
        if (abs(*choices - wanted_kbps) <= abs(kbps - wanted_kbps))
            kbps = *choices;
    /* libsndfile spreads its levels evenly over the range, and rounds down. */
    double level = fmax(most - kbps - 0.5, 0) / (most - least);
    sf_command(sound, SFC_SET_BITRATE_MODE, &(int){SF_BITRATE_MODE_CONSTANT}, sizeof(int));
    sf_command(sound, SFC_SET_COMPRESSION_LEVEL, &level, sizeof level);
    return kbps;
}

static QvFormKind form_of(int type)
{
    switch (type) {
    case SF_FORMAT_RF64:
        return QV_FORM_RF64;
    case SF_FORMAT_W64:
        return QV_FORM_W64;
    case SF_FORMAT_AIFF:
        return QV_FORM_AIFF;
    case SF_FORMAT_CAF:
        return QV_FORM_CAF;
    case SF_FORMAT_AU:
        return QV_FORM_AU;
    default:
        return QV_FORM_WAVE;
    }
}

/* Returns the format of what libsndfile is to write between the head and the tail. */
static int pack(Sndfile *self, const QvPacking *packing)
{
    const int format = self->container.info.format, type = format & SF_FORMAT_TYPEMASK;
    self->tail = g_byte_array_new();
    for (int c = 0; c < packing->channels; c++)
        self->encoder.order[c] = c;
    if (type == SF_FORMAT_MPEG) {
        self->head = qv_id3_pack(packing, true);
        if (self->head->len > 0)
            qv_id3v1_put(self->tail, packing->metadata);
        qv_packing_count_losses(packing, QV_ID3_HOLDS);
        return format;
    }
    const QvFormKind kind = form_of(type);
    if (type == SF_FORMAT_FLAC || qv_form_family(kind) == QV_FAMILY_WAVE)
        qv_speakers_mask(packing->metadata, packing->channels, self->encoder.order);
    if (type == SF_FORMAT_FLAC) {
        self->head = qv_flac_pack(packing);
        qv_packing_count_losses(packing, QV_FLAC_HOLDS);
        return format;
    }
    self->head = g_byte_array_new();
    qv_form_pack(packing, kind, self->container.encoding, self->head, self->tail);
    return SF_FORMAT_RAW | (format & SF_FORMAT_SUBMASK) |
           (qv_form_is_big_endian(kind) ? SF_ENDIAN_BIG : SF_ENDIAN_LITTLE);
}

QvEncoder *qv_encoder_new_sndfile(const QvEncoderSpec *spec, GError **error)
{
    Sndfile *self = g_new0(Sndfile, 1);
    self->encoder = (QvEncoder){.write = write_frames, .close = close_encoder};
    self->container = *spec->container;
    SF_INFO info = self->container.info;
    info.format = pack(self, spec->packing);
    self->outlet = (QvOutlet){spec->file, self->head->len};
    qv_atomic_file_write(spec->file, self->head->data, self->head->len);
    self->sound = qv_sound_file_create(&self->outlet, &info, error);
    if (!self->sound) {
        close_encoder(&self->encoder, false);
        return NULL;
    }
    if (self->container.encoding == QV_ENCODING_LOSSY && spec->bitrate_kbps > 0)
        self->encoder.bitrate_kbps =
            set_mp3_bitrate(self->sound, info.samplerate, spec->bitrate_kbps);
    else if (self->container.encoding == QV_ENCODING_LOSSY)
        sf_command(self->sound, SFC_SET_COMPRESSION_LEVEL, &(double){MP3_COMPRESSION},
                   sizeof(double));
    /* An MP3 with no frame would be an empty file. */
    if (self->container.encoding == QV_ENCODING_LOSSY && spec->packing->frames == 0)
        sf_writef_float(self->sound, (const float[2]){0}, 1);
    return &self->encoder;
}
