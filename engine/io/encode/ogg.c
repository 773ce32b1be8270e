#include "io/encode/ogg.h"

#include "io/speakers.h"
#include "io/tags/comments.h"

void qv_ogg_encoder_init(QvOggEncoder *ogg, const QvEncoderSpec *spec, bool surround_order)
{
    const QvPacking *packing = spec->packing;
    int sorted[QV_MAX_CHANNELS];
    const uint32_t mask = qv_speakers_mask(packing->metadata, packing->channels, sorted);
    ogg->file = spec->file;
    ogg->channels = packing->channels;
    for (int c = 0; c < ogg->channels; c++)
        ogg->encoder.order[c] = sorted[surround_order ? qv_speakers_from_ogg(c, ogg->channels) : c];
    /* Streams need numbers of their own to be chained. */
    ogg_stream_init(&ogg->stream, g_random_int_range(0, G_MAXINT));
    qv_packing_count_losses(packing, QV_HOLDS_CHAPTERS | QV_HOLDS_PICTURES | QV_HOLDS_SPEAKERS);
    if (mask && !qv_speakers_suit_ogg(mask, ogg->channels))
        qv_losses_add(packing->lost, "%s", _("the labels of the channels, for other programs"));
}

bool qv_ogg_encoder_put(QvOggEncoder *ogg, ogg_packet *packet, bool flush)
{
    bool written = ogg_stream_packetin(&ogg->stream, packet) == 0;
    for (ogg_page page;
         written && (flush ? ogg_stream_flush : ogg_stream_pageout)(&ogg->stream, &page);)
        written = qv_atomic_file_write(ogg->file, page.header, page.header_len) &&
                  qv_atomic_file_write(ogg->file, page.body, page.body_len);
    return written;
}

bool qv_ogg_encoder_put_tags(QvOggEncoder *ogg, const QvPacking *packing, const char *magic,
                             const char *ending)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    qv_put_text(bytes, magic);
    qv_comments_put(bytes, packing, true, QV_MAX_METADATA_BYTES);
    qv_put_text(bytes, ending);
    return qv_ogg_encoder_put(ogg, &(ogg_packet){.packet = bytes->data, .bytes = bytes->len}, true);
}
