#include "io/encode/ogg.h"

#include <vorbis/vorbisenc.h>

#define QUALITY 0.75f /* about 200 kbit/s in stereo */

/* The second packet of sound ends a page. ffmpeg cuts short a stream that has only one. */
#define EARLY_PACKET 4

typedef struct {
    QvOggEncoder ogg;
    vorbis_info info;
    vorbis_dsp_state state;
    vorbis_block block;
} Vorbis;

/* No frames end the stream. */
static bool encode(Vorbis *self, int frames)
{
    bool written = vorbis_analysis_wrote(&self->state, frames) == 0;
    while (written && vorbis_analysis_blockout(&self->state, &self->block) == 1) {
        written =
            vorbis_analysis(&self->block, NULL) == 0 && vorbis_bitrate_addblock(&self->block) == 0;
        for (ogg_packet packet; written && vorbis_bitrate_flushpacket(&self->state, &packet) == 1;)
            written = qv_ogg_encoder_put(&self->ogg, &packet,
                                         packet.e_o_s || packet.packetno == EARLY_PACKET);
    }
    return written;
}

static bool write_frames(QvEncoder *encoder, const void *samples, int64_t frames)
{
    Vorbis *self = (Vorbis *)encoder;
    const int channels = self->ogg.channels;
    float **room = vorbis_analysis_buffer(&self->state, (int)frames);
    for (int c = 0; c < channels; c++)
        for (int64_t i = 0; i < frames; i++)
            room[c][i] = ((const float *)samples)[i * channels + c];
    return frames == 0 || encode(self, (int)frames);
}

static bool close_encoder(QvEncoder *encoder, bool wanted)
{
    Vorbis *self = (Vorbis *)encoder;
    const bool closed = wanted && encode(self, 0);
    vorbis_block_clear(&self->block);
    vorbis_dsp_clear(&self->state);
    vorbis_info_clear(&self->info);
    ogg_stream_clear(&self->ogg.stream);
    g_free(self);
    return closed;
}

/* Coupling more than two channels would cut the treble from one that it takes for a subwoofer's. A
 * floor keeps simple sound from falling far below the bit rate. */
static bool set_up(vorbis_info *info, const SF_INFO *shape, long kbps)
{
    vorbis_info_clear(info);
    vorbis_info_init(info);
    const int failure =
        kbps > 0 ? vorbis_encode_setup_managed(info, shape->channels, shape->samplerate, -1,
                                               1000 * kbps, 950 * kbps)
                 : vorbis_encode_setup_vbr(info, shape->channels, shape->samplerate, QUALITY);
    return !failure &&
           (shape->channels <= 2 ||
            vorbis_encode_ctl(info, OV_ECTL_COUPLING_SET, &(int){0}) == 0) &&
           vorbis_encode_setup_init(info) == 0;
}

/* The range of bit rates depends on the sample rate and the channels, and only trying tells it. */
static bool set_up_nearest(Vorbis *self, const SF_INFO *shape, int wanted_kbps)
{
    for (int step = 0; wanted_kbps > 0 && step < 2 * QV_MAX_BITRATE_KBPS; step++) {
        const int kbps = wanted_kbps + (step % 2 ? step + 1 : -step) / 2;
        self->ogg.encoder.bitrate_kbps = kbps;
        if (kbps > 0 && set_up(&self->info, shape, kbps))
            return true;
    }
    return wanted_kbps == 0 && set_up(&self->info, shape, 0);
}

QvEncoder *qv_encoder_new_vorbis(const QvEncoderSpec *spec, GError **error)
{
    Vorbis *self = g_new0(Vorbis, 1);
    self->ogg.encoder = (QvEncoder){.write = write_frames, .close = close_encoder};
    qv_ogg_encoder_init(&self->ogg, spec, true);
    vorbis_comment no_tags = {0};
    ogg_packet identity, tags, books;
    if (!set_up_nearest(self, &spec->container->info, spec->bitrate_kbps) ||
        vorbis_analysis_init(&self->state, &self->info) != 0 ||
        vorbis_block_init(&self->state, &self->block) != 0 ||
        vorbis_analysis_headerout(&self->state, &no_tags, &identity, &tags, &books) != 0) {
        close_encoder(&self->ogg.encoder, false);
        qv_fail(error, QV_ERROR_FAILED, _("Vorbis has no mode for this rate and these channels"));
        return NULL;
    }
    /* The file keeps a failure to write. */
    qv_ogg_encoder_put(&self->ogg, &identity, true);
    qv_ogg_encoder_put_tags(&self->ogg, spec->packing, "\3vorbis", "\1");
    qv_ogg_encoder_put(&self->ogg, &books, true);
    return &self->ogg.encoder;
}
