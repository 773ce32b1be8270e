#include "io/encode/ogg.h"
#include "io/speakers.h"

#include <opus_multistream.h>

#define CLOCK_RATE 48000 /* of positions in the file, whatever the rate of the sound */
#define PACKETS_PER_SECOND 50
#define USUAL_KBPS 94 /* these are for each channel */
#define MOST_KBPS 256
#define LEAST_KBPS 3
#define MAX_STREAM_BYTES 1280 /* in a packet */

/* How the header says what the channels are. */
enum {
    MONO_OR_STEREO = 0,
    SURROUND = 1,
    UNLABELLED = 255,
};

typedef struct {
    QvOggEncoder ogg;
    OpusMSEncoder *codec;
    int packet_frames, clock_step, delay;
    int64_t taken, encoded; /* frames */
    int filled;
    float *pending;
    uint8_t packet[MAX_STREAM_BYTES * QV_MAX_CHANNELS];
} Opus;

/* The position of the last packet tells a decoder to drop the silence that fills it. */
static bool encode(Opus *self, bool ending)
{
    const int channels = self->ogg.channels;
    memset(self->pending + self->filled * channels, 0,
           sizeof(float) * (self->packet_frames - self->filled) * channels);
    const int size = opus_multistream_encode_float(self->codec, self->pending, self->packet_frames,
                                                   self->packet, sizeof self->packet);
    self->filled = 0;
    self->encoded += self->packet_frames;
    const int64_t end = self->taken + self->delay;
    ogg_packet packet = {.packet = self->packet,
                         .bytes = size,
                         .e_o_s = ending && self->encoded >= end,
                         .granulepos = MIN(self->encoded, end) * self->clock_step};
    return size > 0 && qv_ogg_encoder_put(&self->ogg, &packet, packet.e_o_s);
}

static bool write_frames(QvEncoder *encoder, const void *samples, int64_t frames)
{
    Opus *self = (Opus *)encoder;
    const int channels = self->ogg.channels;
    for (int64_t done = 0; done < frames;) {
        const int count = (int)MIN(frames - done, self->packet_frames - self->filled);
        memcpy(self->pending + self->filled * channels, (const float *)samples + done * channels,
               sizeof(float) * count * channels);
        self->filled += count;
        self->taken += count;
        done += count;
        if (self->filled == self->packet_frames && !encode(self, false))
            return false;
    }
    return true;
}

static bool close_encoder(QvEncoder *encoder, bool wanted)
{
    Opus *self = (Opus *)encoder;
    bool written = wanted;
    while (written && self->encoded < self->taken + self->delay)
        written = encode(self, true);
    g_clear_pointer(&self->codec, opus_multistream_encoder_destroy);
    ogg_stream_clear(&self->ogg.stream);
    g_free(self->pending);
    g_free(self);
    return written;
}

static void set_bitrate(Opus *self, int wanted_kbps)
{
    const int channels = self->ogg.channels;
    const int least = MAX(QV_MIN_BITRATE_KBPS, LEAST_KBPS * channels);
    const int kbps =
        wanted_kbps > 0 ? CLAMP(wanted_kbps, least, MOST_KBPS * channels) : USUAL_KBPS * channels;
    opus_multistream_encoder_ctl(self->codec, OPUS_SET_BITRATE(1000 * kbps));
    opus_multistream_encoder_ctl(self->codec, OPUS_SET_VBR_CONSTRAINT(1));
    self->ogg.encoder.bitrate_kbps = kbps;
}

QvEncoder *qv_encoder_new_opus(const QvEncoderSpec *spec, GError **error)
{
    const int rate = spec->container->info.samplerate, channels = spec->container->info.channels;
    const uint32_t mask = qv_speakers_mask(spec->packing->metadata, channels, NULL);
    const int family = !qv_speakers_suit_ogg(mask, channels) ? UNLABELLED
                       : channels > 2                        ? SURROUND
                                                             : MONO_OR_STEREO;
    Opus *self = g_new0(Opus, 1);
    self->ogg.encoder = (QvEncoder){.write = write_frames, .close = close_encoder};
    qv_ogg_encoder_init(&self->ogg, spec, family == SURROUND);
    int streams = 0, pairs = 0, failure = 0;
    uint8_t mapping[QV_MAX_CHANNELS];
    self->codec = opus_multistream_surround_encoder_create(
        rate, channels, family, &streams, &pairs, mapping, OPUS_APPLICATION_AUDIO, &failure);
    if (!self->codec) {
        close_encoder(&self->ogg.encoder, false);
        qv_fail(error, QV_ERROR_FAILED, "%s", opus_strerror(failure));
        return NULL;
    }
    set_bitrate(self, spec->bitrate_kbps);
    opus_multistream_encoder_ctl(self->codec, OPUS_GET_LOOKAHEAD(&self->delay));
    self->packet_frames = rate / PACKETS_PER_SECOND;
    self->clock_step = CLOCK_RATE / rate;
    self->pending = g_new(float, (size_t)self->packet_frames *channels);

    g_autoptr(GByteArray) head = g_byte_array_new();
    qv_put_text(head, "OpusHead\1");
    qv_put_le(head, channels, 1);
    qv_put_le(head, self->delay * self->clock_step, 2);
    qv_put_le(head, rate, 4);
    qv_put_zeros(head, 2); /* no gain */
    qv_put_le(head, family, 1);
    if (family != MONO_OR_STEREO) {
        qv_put_le(head, streams, 1);
        qv_put_le(head, pairs, 1);
        qv_put(head, mapping, channels);
    }
    /* The file keeps a failure to write. */
    qv_ogg_encoder_put(&self->ogg, &(ogg_packet){.packet = head->data, .bytes = head->len}, true);
    qv_ogg_encoder_put_tags(&self->ogg, spec->packing, "OpusTags", "");
    return &self->ogg.encoder;
}
