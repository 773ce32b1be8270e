#include "io/chunks/pack.h"

#include "io/chunks/marks.h"
#include "io/chunks/texts.h"
#include "io/speakers.h"
#include "io/tags/id3.h"

/* Some readers keep all that stands before the sound in a buffer of fixed size. */
#define MAX_EARLY_BYTES 40000
#define BEXT_BYTES 602

#define WAVE_GUID "\x00\x00\x10\x00\x80\x00\x00\xAA\x00\x38\x9B\x71"
#define B_FORMAT_GUID "\x21\x07\xD3\x11\x86\x44\xC8\xC1\xCA\x00\x00\x00"

/* What each form calls an encoding. */
static const struct {
    int wave, au;
    const char *aifc, *caf;
} CODES[] = {
    [QV_ENCODING_PCM8] = {1, 2, NULL, "lpcm"},    [QV_ENCODING_PCM16] = {1, 3, NULL, "lpcm"},
    [QV_ENCODING_PCM24] = {1, 4, NULL, "lpcm"},   [QV_ENCODING_PCM32] = {1, 5, NULL, "lpcm"},
    [QV_ENCODING_FLOAT] = {3, 6, "fl32", "lpcm"}, [QV_ENCODING_DOUBLE] = {3, 7, "fl64", "lpcm"},
    [QV_ENCODING_ULAW] = {7, 1, "ulaw", "ulaw"},  [QV_ENCODING_ALAW] = {6, 27, "alaw", "alaw"}};

typedef struct {
    const QvPacking *packing;
    QvFormKind kind;
    QvEncoding encoding;
    int sample_bytes, frame_bytes;
    uint32_t mask;
    GByteArray *early, *late; /* chunks before the sound and after it */
} Pack;

/* Empties `body` for the next chunk. */
static void put_early(const Pack *pack, const char *id, GByteArray *body)
{
    qv_form_put_chunk(pack->early, pack->kind, id, body->data, body->len);
    g_byte_array_set_size(body, 0);
}

static void describe_wave(const Pack *pack, GByteArray *body)
{
    const QvPacking *packing = pack->packing;
    const bool b_format = packing->metadata->b_format, extensible = pack->mask || b_format;
    const int code = CODES[pack->encoding].wave;
    qv_put_le(body, extensible ? 0xFFFE : code, 2);
    qv_put_le(body, packing->channels, 2);
    qv_put_le(body, packing->rate, 4);
    qv_put_le(body, (int64_t)packing->rate * pack->frame_bytes, 4);
    qv_put_le(body, pack->frame_bytes, 2);
    qv_put_le(body, 8 * pack->sample_bytes, 2);
    if (extensible || code != 1)
        qv_put_le(body, extensible ? 22 : 0, 2); /* the bytes that follow */
    if (extensible) {
        qv_put_le(body, 8 * pack->sample_bytes, 2);
        qv_put_le(body, pack->mask, 4);
        qv_put_le(body, code, 4);
        qv_put(body, b_format ? B_FORMAT_GUID : WAVE_GUID, sizeof WAVE_GUID - 1);
    }
    put_early(pack, "fmt ", body);
    if (code != 1) {
        const bool wide = pack->kind == QV_FORM_W64;
        qv_put_le(body, wide ? packing->frames : MIN(packing->frames, UINT32_MAX), wide ? 8 : 4);
        put_early(pack, "fact", body);
    }
}

static void describe_aiff(const Pack *pack, GByteArray *body)
{
    enum {
        EXPONENT_BIAS = 16383
    };
    const QvPacking *packing = pack->packing;
    const int exponent = ilogb(packing->rate); /* the rate is a float of 80 bits */
    if (pack->kind == QV_FORM_AIFC) {
        qv_put_be(body, 0xA2805140, 4); /* the date of its only version */
        put_early(pack, "FVER", body);
    }
    qv_put_be(body, packing->channels, 2);
    qv_put_be(body, packing->frames, 4);
    qv_put_be(body, 8 * pack->sample_bytes, 2);
    qv_put_be(body, EXPONENT_BIAS + exponent, 2);
    qv_put_be(body, (uint64_t)packing->rate << (63 - exponent), 8);
    if (pack->kind == QV_FORM_AIFC) {
        qv_put_text(body, CODES[pack->encoding].aifc);
        qv_put_zeros(body, 2); /* no name for people */
    }
    put_early(pack, "COMM", body);
}

static void describe_caf(const Pack *pack, GByteArray *body)
{
    const union {
        double hz;
        uint64_t bits;
    } rate = {pack->packing->rate};
    qv_put_be(body, rate.bits, 8);
    qv_put_text(body, CODES[pack->encoding].caf);
    qv_put_be(body, pack->encoding == QV_ENCODING_FLOAT || pack->encoding == QV_ENCODING_DOUBLE, 4);
    qv_put_be(body, pack->frame_bytes, 4);
    qv_put_be(body, 1, 4); /* frames in a packet */
    qv_put_be(body, pack->packing->channels, 4);
    qv_put_be(body, 8 * pack->sample_bytes, 4);
    put_early(pack, "desc", body);
}

/* Returns what the form holds. */
static int describe(const Pack *pack)
{
    static const int MARKS_AND_ID3 = QV_HOLDS_CUES | QV_HOLDS_SAMPLER | QV_ID3_HOLDS;
    const QvPacking *packing = pack->packing;
    const QvFamily family = qv_form_family(pack->kind);
    g_autoptr(GByteArray) body = g_byte_array_new();
    if (pack->kind == QV_FORM_AU) {
        qv_put_be(pack->early, CODES[pack->encoding].au, 4);
        qv_put_be(pack->early, packing->rate, 4);
        qv_put_be(pack->early, packing->channels, 4);
        return 0;
    }
    if (family == QV_FAMILY_WAVE) {
        describe_wave(pack, body);
        return (int)family | QV_HOLDS_SPEAKERS | QV_HOLDS_B_FORMAT |
               (pack->kind == QV_FORM_W64 ? QV_FAMILY_W64 : MARKS_AND_ID3);
    }
    (family == QV_FAMILY_CAF ? describe_caf : describe_aiff)(pack, body);
    if (pack->mask && !qv_speakers_are_plain(pack->mask, packing->channels)) {
        qv_speakers_put_apple(body, packing->metadata, packing->channels);
        put_early(pack, family == QV_FAMILY_CAF ? "chan" : "CHAN", body);
    }
    return (int)family | QV_HOLDS_SPEAKERS | (family == QV_FAMILY_CAF ? 0 : MARKS_AND_ID3);
}

/* Returns whether an ID3 frame is among those carried. */
static bool carry_chunks(const Pack *pack, int holds)
{
    const GArray *chunks = pack->packing->metadata->chunks;
    bool frames = false;
    for (guint i = 0; i < chunks->len; i++) {
        const QvChunk *chunk = &g_array_index(chunks, QvChunk, i);
        frames = frames || qv_packing_carries(pack->packing, chunk, holds & QV_FAMILY_ID3);
        if (!qv_packing_carries(pack->packing, chunk, holds & ~QV_FAMILY_ID3))
            continue;
        g_autoptr(GByteArray) body = g_byte_array_new();
        qv_put_bytes(body, chunk->body);
        /* Readers count on all of its fields, and it ends in text, which may have one more zero. */
        if (memcmp(chunk->id, "bext", 4) == 0)
            qv_put_zeros(body, body->len < BEXT_BYTES       ? BEXT_BYTES - body->len
                               : pack->kind == QV_FORM_RF64 ? body->len % 2
                                                            : 0);
        /* In RF64, libsndfile loses its way after a chunk of odd size. */
        const bool may_lead = pack->early->len + body->len <= MAX_EARLY_BYTES &&
                              (pack->kind != QV_FORM_RF64 || body->len % 2 == 0);
        if (!may_lead && pack->late == pack->early)
            qv_losses_add(pack->packing->lost, _("the chunk “%.4s”"), chunk->id);
        else
            qv_form_put_chunk(chunk->early && may_lead ? pack->early : pack->late, pack->kind,
                              chunk->id, body->data, body->len);
    }
    return frames;
}

/* WAV and AIFF get an ID3 chunk too if their own tags are not enough. */
static void put_metadata(const Pack *pack, int holds)
{
    const QvPacking *packing = pack->packing;
    const bool aiff = qv_form_family(pack->kind) == QV_FAMILY_AIFF;
    g_autoptr(GPtrArray) left_out = g_ptr_array_new_with_free_func(g_free);
    qv_packing_count_losses(packing, holds);
    const bool frames = carry_chunks(pack, holds);
    g_autoptr(GByteArray) texts = g_byte_array_new();
    qv_texts_put(texts, packing->metadata, pack->kind,
                 holds & QV_FAMILY_ID3 ? left_out : packing->lost);
    qv_put(texts->len <= MAX_EARLY_BYTES / 2 ? pack->early : pack->late, texts->data, texts->len);
    if (holds & QV_FAMILY_ID3 &&
        (frames || left_out->len > 0 || packing->metadata->pictures->len > 0)) {
        g_autoptr(GByteArray) tag = qv_id3_pack(packing, false);
        qv_form_put_chunk(pack->late, pack->kind, aiff ? "ID3 " : "id3 ", tag->data, tag->len);
    }
    if (holds & QV_HOLDS_CUES)
        (aiff ? qv_aiff_put_marks : qv_wave_put_marks)(pack->late, packing);
}

void qv_form_pack(const QvPacking *packing, QvFormKind kind, QvEncoding encoding, GByteArray *head,
                  GByteArray *tail)
{
    g_autoptr(GByteArray) early = g_byte_array_new();
    if (kind == QV_FORM_AIFF && CODES[encoding].aifc)
        kind = QV_FORM_AIFC;
    /* Readers take all that follows a W64's sound for more of it, and likewise an empty sound. */
    const bool nothing_after = kind == QV_FORM_W64 || packing->frames == 0;
    const Pack pack = {.packing = packing,
                       .kind = kind,
                       .encoding = encoding,
                       .sample_bytes = qv_encoding_bytes(encoding),
                       .frame_bytes = qv_encoding_bytes(encoding) * packing->channels,
                       .mask = qv_speakers_mask(packing->metadata, packing->channels, NULL),
                       .early = early,
                       .late = nothing_after ? early : tail};
    const int64_t sound_bytes = qv_form_lead_bytes(kind) + packing->frames * pack.frame_bytes;
    qv_put_zeros(tail, nothing_after ? 0 : qv_form_pad_bytes(kind, sound_bytes));
    put_metadata(&pack, describe(&pack));
    g_autoptr(GByteArray) start =
        qv_form_head(kind, early, sound_bytes, packing->frames, tail->len);
    qv_put(head, start->data, start->len);
    qv_put_zeros(head, qv_form_lead_bytes(kind));
}
