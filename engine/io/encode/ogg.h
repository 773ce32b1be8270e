/* What the encoders of Vorbis and Opus share. They do not go through libsndfile, which has no bit
 * rate for Vorbis and treats the last of any six channels as a subwoofer's. */
#pragma once

#include "io/encode/encoder.h"

#include <ogg/ogg.h>

typedef struct {
    QvEncoder encoder;
    QvAtomicFile *file;
    ogg_stream_state stream;
    int channels;
} QvOggEncoder;

/* With `surround_order` the channels are stored as Ogg orders speakers. */
void qv_ogg_encoder_init(QvOggEncoder *ogg, const QvEncoderSpec *spec, bool surround_order);

/* A header, like the last packet, must `flush` its page. */
bool qv_ogg_encoder_put(QvOggEncoder *ogg, ogg_packet *packet, bool flush);

/* The header with the tags, between the codec's `magic` and `ending`. */
bool qv_ogg_encoder_put_tags(QvOggEncoder *ogg, const QvPacking *packing, const char *magic,
                             const char *ending);
