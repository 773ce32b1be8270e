/* Interleaved samples that lie uncompressed in a file. Any thread may read them. */
#pragma once

#include "base/signal.h"
#include "io/metadata.h"

typedef struct {
    int fd;
    int64_t offset, frames;
    int rate, channels;
    QvEncoding encoding; /* PCM16, PCM24, PCM32, FLOAT or DOUBLE */
    bool big_endian;
} QvPcm;

int qv_pcm_frame_bytes(const QvPcm *pcm);

/* Reads frames that lie inside the file. NaN, infinity and absurd magnitudes become zero and set
 * `*spoiled`. What cannot be read becomes zero too, and the result is false. */
bool qv_pcm_read(const QvPcm *pcm, int64_t start, const QvBuffer *out, bool *spoiled);
