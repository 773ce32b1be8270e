#include "io/chunks/dialect.h"

#define W64_RIFF "riff\x2E\x91\xCF\x11\xA5\xD6\x28\xDB\x04\xC1\x00\x00"
#define DS64_BYTES 28

const QvDialect QV_DIALECTS[] = {
    [QV_FORM_WAVE] = {"RIFF", "WAVE", "data", QV_FAMILY_WAVE, 12, 4, 4, 2, 0, false},
    [QV_FORM_RIFX] = {"RIFX", "WAVE", "data", QV_FAMILY_RIFX, 12, 4, 4, 2, 0, true},
    [QV_FORM_RF64] = {"RF64", "WAVE", "data", QV_FAMILY_WAVE, 12, 4, 4, 2, 0, false},
    [QV_FORM_W64] = {"riff", "wave", "data", QV_FAMILY_WAVE, 40, 16, 8, 8, 0, false},
    [QV_FORM_AIFF] = {"FORM", "AIFF", "SSND", QV_FAMILY_AIFF, 12, 4, 4, 2, 8, true},
    [QV_FORM_AIFC] = {"FORM", "AIFC", "SSND", QV_FAMILY_AIFF, 12, 4, 4, 2, 8, true},
    [QV_FORM_CAF] = {"caff", NULL, "data", QV_FAMILY_CAF, 8, 4, 8, 1, 4, true},
    [QV_FORM_AU] = {".snd", NULL, NULL, 0, 12, 0, 0, 1, 0, true},
};

bool qv_form_is_big_endian(QvFormKind kind)
{
    return QV_DIALECTS[kind].big_endian;
}

QvFamily qv_form_family(QvFormKind kind)
{
    return QV_DIALECTS[kind].family;
}

int qv_form_lead_bytes(QvFormKind kind)
{
    return QV_DIALECTS[kind].lead_bytes;
}

int qv_form_pad_bytes(QvFormKind kind, int64_t size)
{
    const int alignment = QV_DIALECTS[kind].alignment;
    return (int)((alignment - size % alignment) % alignment);
}

static void put_id(GByteArray *out, QvFormKind kind, const char *id)
{
    qv_put(out, id, MIN(QV_DIALECTS[kind].id_bytes, 4));
    if (kind == QV_FORM_W64)
        qv_put(out, id[4] ? id + 4 : QV_W64_SUFFIX, QV_CHUNK_ID_BYTES - 4);
}

/* W64 counts a chunk's own head in its size. */
static void put_head(GByteArray *out, QvFormKind kind, const char *id, int64_t size)
{
    const QvDialect *dialect = &QV_DIALECTS[kind];
    put_id(out, kind, id);
    if (kind == QV_FORM_W64)
        size += dialect->id_bytes + dialect->size_bytes;
    (dialect->big_endian ? qv_put_be : qv_put_le)(
        out, dialect->size_bytes == 4 ? MIN(size, UINT32_MAX) : size, dialect->size_bytes);
}

void qv_form_put_chunk(GByteArray *out, QvFormKind kind, const char *id, const void *body,
                       size_t size)
{
    put_head(out, kind, id, (int64_t)size);
    qv_put(out, body, size);
    qv_put_zeros(out, qv_form_pad_bytes(kind, (int64_t)size));
}

static void put_ds64(GByteArray *out, int64_t form_bytes, int64_t sound_bytes, int64_t frames)
{
    put_head(out, QV_FORM_RF64, "ds64", DS64_BYTES);
    qv_put_le(out, form_bytes + 8 + DS64_BYTES, 8);
    qv_put_le(out, sound_bytes, 8);
    qv_put_le(out, frames, 8);
    qv_put_zeros(out, 4); /* no other chunk is large */
}

GByteArray *qv_form_head(QvFormKind kind, const GByteArray *chunks, int64_t sound_bytes,
                         int64_t frames, int64_t tail_bytes)
{
    const QvDialect *dialect = &QV_DIALECTS[kind];
    const int64_t form_bytes =
        2 * dialect->id_bytes + chunks->len + dialect->size_bytes + sound_bytes + tail_bytes;
    GByteArray *out = g_byte_array_new();
    if (kind == QV_FORM_AU) {
        qv_put_text(out, dialect->magic);
        qv_put_be(out, dialect->header_bytes + chunks->len, 4);
        qv_put_be(out, sound_bytes <= INT32_MAX ? sound_bytes : UINT32_MAX, 4); /* or unknown */
    } else if (kind == QV_FORM_CAF) {
        qv_put(out, "caff\0\1\0", dialect->header_bytes); /* version 1 */
    } else {
        put_head(out, kind, kind == QV_FORM_W64 ? W64_RIFF : dialect->magic,
                 kind == QV_FORM_RF64 ? UINT32_MAX : form_bytes);
        put_id(out, kind, dialect->type);
    }
    if (kind == QV_FORM_RF64)
        put_ds64(out, form_bytes, sound_bytes, frames);
    qv_put(out, chunks->data, chunks->len);
    if (dialect->sound_id)
        put_head(out, kind, dialect->sound_id, kind == QV_FORM_RF64 ? UINT32_MAX : sound_bytes);
    return out;
}
