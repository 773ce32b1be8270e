#include "io/pcm.h"

#include "io/atomic-file.h"

#define PIECE_BYTES (128 << 10)

/* 300 dB over full scale. Anything louder is damage, and would overflow single-precision FFTs. */
#define LOUDEST 1e15

int qv_pcm_frame_bytes(const QvPcm *pcm)
{
    return qv_encoding_bytes(pcm->encoding) * pcm->channels;
}

static void reverse_samples(uint8_t *bytes, size_t size, int width)
{
    for (uint8_t *sample = bytes; sample < bytes + size; sample += width) {
        for (int i = 0; i < width / 2; i++) {
            const uint8_t kept = sample[i];
            sample[i] = sample[width - 1 - i];
            sample[width - 1 - i] = kept;
        }
    }
}

/* Inlined with a constant `stride`, these loops vectorise. */
G_ALWAYS_INLINE static inline void widen(const void *restrict bytes, QvEncoding encoding,
                                         int64_t stride, double *restrict out, int64_t count)
{
    if (encoding == QV_ENCODING_PCM16) {
        for (int64_t i = 0; i < count; i++)
            out[i] = ((const int16_t *)bytes)[i * stride] * 0x1p-15;
    } else if (encoding == QV_ENCODING_PCM24) {
        /* Each load takes one byte too many, which the shift drops. */
        const uint8_t *at = (const uint8_t *)bytes - (G_BYTE_ORDER == G_BIG_ENDIAN ? 1 : 0);
        for (int64_t i = 0; i < count; i++) {
            uint32_t word = 0;
            memcpy(&word, at + 3 * i * stride, sizeof word);
            out[i] = (int32_t)(word << 8) * 0x1p-31;
        }
    } else if (encoding == QV_ENCODING_PCM32) {
        for (int64_t i = 0; i < count; i++)
            out[i] = ((const int32_t *)bytes)[i * stride] * 0x1p-31;
    } else if (encoding == QV_ENCODING_FLOAT) {
        for (int64_t i = 0; i < count; i++)
            out[i] = ((const float *)bytes)[i * stride];
    } else {
        for (int64_t i = 0; i < count; i++)
            out[i] = ((const double *)bytes)[i * stride];
    }
}

QV_VECTORISED static void widen_channel(const QvPcm *pcm, const void *bytes, double *out,
                                        int64_t count)
{
    if (pcm->channels == 1)
        widen(bytes, pcm->encoding, 1, out, count);
    else if (pcm->channels == 2)
        widen(bytes, pcm->encoding, 2, out, count);
    else
        widen(bytes, pcm->encoding, pcm->channels, out, count);
}

QV_VECTORISED static int64_t zero_spoiled(double *samples, int64_t count)
{
    int64_t spoiled = 0;
    for (int64_t i = 0; i < count; i++) {
        const bool sound = fabs(samples[i]) <= LOUDEST;
        spoiled += sound ? 0 : 1;
        samples[i] = sound ? samples[i] : 0;
    }
    return spoiled;
}

bool qv_pcm_read(const QvPcm *pcm, int64_t start, const QvBuffer *out, bool *spoiled)
{
    const int64_t width = qv_encoding_bytes(pcm->encoding), frame_bytes = qv_pcm_frame_bytes(pcm);
    const int64_t piece = PIECE_BYTES / frame_bytes;
    const bool floating = pcm->encoding >= QV_ENCODING_FLOAT;
    g_autofree double *room = g_malloc(PIECE_BYTES + 2 * sizeof(double));
    uint8_t *bytes = (uint8_t *)(room + 1);
    bool whole = true;
    for (int64_t done = 0; done < out->frames; done += piece) {
        const int64_t count = MIN(piece, out->frames - done);
        const size_t size = count * frame_bytes;
        const size_t got =
            qv_fd_read_at(pcm->fd, bytes, size, pcm->offset + (start + done) * frame_bytes);
        whole = whole && got == size;
        memset(bytes + got, 0, size - got + 1);
        if (pcm->big_endian != (G_BYTE_ORDER == G_BIG_ENDIAN))
            reverse_samples(bytes, size, (int)width);
        for (int c = 0; c < pcm->channels; c++) {
            widen_channel(pcm, bytes + c * width, out->channel[c] + done, count);
            if (floating && zero_spoiled(out->channel[c] + done, count) > 0)
                *spoiled = true;
        }
    }
    return whole;
}
