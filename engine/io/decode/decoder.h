/* The ways of getting from a file to uncompressed samples. Private to source.c. */
#pragma once

#include "io/pcm.h"
#include "io/survey.h"

/* One attempt at one file. */
typedef struct {
    int fd; /* the file, borrowed */
    int64_t size;
    QvProgress *progress;
    QvPcm pcm; /* the result; its `fd` is owned, and −1 until there is one */
    QvMetadata *metadata;
    QvSurvey survey;
    bool cut_off; /* the file ends before its own header says it should */
    bool overrun; /* there was more sound than the header says */
    bool damaged; /* the decoder had to skip something */
    bool several; /* there are other tracks or recordings, which no decoder reads */
    bool partial; /* this decoder has left out sound that another could read */
} QvDecoding;

/* WAV, AIFF, FLAC, Ogg, MP3 and the rest of what libsndfile recognises. */
bool qv_decode_sndfile(QvDecoding *decoding, GError **error);

/* The MPEG audio in `extent`. libsndfile stops at a length that it guesses, so MP3 is decoded here.
 */
bool qv_decode_mpeg(QvDecoding *decoding, QvExtent extent, GError **error);

/* Everything else, if ffmpeg is installed. */
bool qv_decode_ffmpeg_available(void);
bool qv_decode_ffmpeg(QvDecoding *decoding, GError **error);

/* Refuses a rate or a channel count outside the limits. */
bool qv_decoding_set_shape(QvDecoding *decoding, int64_t rate, int64_t channels, GError **error);

/* A decoder that cannot seek exactly writes native FLOAT or DOUBLE frames to a nameless file. */
bool qv_decoding_start_cache(QvDecoding *decoding, QvEncoding encoding, GError **error);
bool qv_decoding_append(QvDecoding *decoding, const void *bytes, size_t size, GError **error);

/* Reports an offset in the file as progress. */
bool qv_decoding_report(const QvDecoding *decoding, int64_t offset, GError **error);

/* A nameless file in the user's cache folder, or −1. */
int qv_scratch_file_open(GError **error);
