#include "io/chunks/unpack.h"

#include "io/atomic-file.h"
#include "io/chunks/marks.h"
#include "io/chunks/texts.h"
#include "io/speakers.h"
#include "io/tags/id3.h"

/* A packet table of CAF is the largest; this is that of days of sound. */
#define MAX_DESCRIPTION_BYTES (64 << 20)

/* Chunks that a decoder needs. */
static const char *const DESCRIBING[] = {"fmt ", "COMM", "desc", "kuki", "pakt", NULL};

/* Chunks that are filling, are made anew, or sum up the old samples. */
static const char *const STALE[] = {"ds64", "fact", "FVER", "JUNK", "junk", "PAD ", "FLLR",
                                    "free", "PEAK", "peak", "levl", "ovvw", "MD5 ", NULL};

/* The chunks are gone through once for each of these, in this order. */
typedef enum {
    POINTS, /* cues, to which others refer */
    ID3,    /* which has the tags whole, where the form's own are cut short */
    OTHERS,
} Pass;

QvWaveFormat qv_wave_format_read(QvCursor body)
{
    enum {
        EXTENSIBLE = 0xFFFE,
        B_FORMAT = 0x0721 /* the second field of its GUID */
    };
    QvWaveFormat format;
    format.extensible = qv_cursor_number(&body, 2) == EXTENSIBLE;
    format.channels = (int)qv_cursor_number(&body, 2);
    format.rate = qv_cursor_word(&body);
    qv_cursor_take(&body, 12); /* sizes */
    format.mask = format.extensible ? qv_cursor_word(&body) : 0;
    qv_cursor_word(&body);
    format.b_format = format.extensible && qv_cursor_number(&body, 2) == B_FORMAT;
    return format;
}

static bool is(const char *id, const char *name)
{
    return g_str_equal(id, name);
}

static Pass pass_of(const char *id)
{
    if (is(id, "cue ") || is(id, "MARK"))
        return POINTS;
    return is(id, "id3 ") || is(id, "ID3 ") ? ID3 : OTHERS;
}

static bool read_wave_chunk(QvMetadata *metadata, const char *id, QvCursor body)
{
    if (is(id, "fmt ")) {
        const QvWaveFormat format = qv_wave_format_read(body);
        qv_speakers_set(metadata, format.mask);
        metadata->b_format = format.b_format;
    } else if (is(id, "cue ")) {
        qv_wave_read_cues(metadata, body);
    } else if (is(id, "smpl")) {
        qv_wave_read_sampler(metadata, body);
    } else if (is(id, "inst")) {
        qv_wave_read_zone(metadata, body);
    } else if (is(id, "LIST") && qv_cursor_accept(&body, "adtl")) {
        qv_wave_read_labels(metadata, body);
    } else {
        return false;
    }
    return true;
}

static bool read_apple_chunk(QvMetadata *metadata, const char *id, QvCursor body)
{
    if (is(id, "CHAN") || is(id, "chan"))
        qv_speakers_read_apple(metadata, body);
    else if (is(id, "MARK"))
        qv_aiff_read_markers(metadata, body);
    else if (is(id, "INST"))
        qv_aiff_read_instrument(metadata, body);
    else
        return false;
    return true;
}

static void read_chunk(const QvForm *form, const QvPlace *place, const char *id, QvCursor body,
                       QvMetadata *metadata)
{
    const QvFamily family = place->id[4] ? QV_FAMILY_W64 : qv_form_family(form->kind);
    if ((family & (QV_FAMILY_WAVE | QV_FAMILY_RIFX) && read_wave_chunk(metadata, id, body)) ||
        (family & (QV_FAMILY_AIFF | QV_FAMILY_CAF) && read_apple_chunk(metadata, id, body)) ||
        g_strv_contains(DESCRIBING, id) || qv_texts_read(metadata, form->kind, place->id, body))
        return;
    QvChunk chunk = {.family = family, .early = place->offset < form->sound.start};
    memcpy(chunk.id, place->id, sizeof chunk.id);
    qv_metadata_add_chunk(metadata, chunk, body);
}

void qv_form_unpack(const QvForm *form, int fd, QvMetadata *metadata)
{
    for (Pass pass = POINTS; pass <= OTHERS; pass++) {
        for (guint i = 0; i < form->places->len; i++) {
            const QvPlace *place = &g_array_index(form->places, QvPlace, i);
            g_autofree char *id = g_strndup(place->id, 4);
            if (pass_of(id) != pass || g_strv_contains(STALE, id))
                continue;
            g_autoptr(GBytes) bytes = qv_metadata_load(metadata, fd, place->offset, place->size);
            const QvCursor body = qv_cursor_of(bytes, qv_form_is_big_endian(form->kind));
            if (pass == ID3)
                qv_id3_read(metadata, body);
            else if (bytes)
                read_chunk(form, place, id, body, metadata);
        }
    }
}

GByteArray *qv_form_bare_head(const QvForm *form, int fd)
{
    const int64_t sound_bytes = form->sound.end - form->sound.start;
    const QvFormKind kind =
        form->kind == QV_FORM_WAVE && sound_bytes >= UINT32_MAX ? QV_FORM_RF64 : form->kind;
    g_autoptr(GByteArray) chunks = g_byte_array_new();
    for (size_t k = 0; DESCRIBING[k]; k++) {
        for (guint i = 0; i < form->places->len; i++) {
            const QvPlace *place = &g_array_index(form->places, QvPlace, i);
            if (memcmp(place->id, DESCRIBING[k], 4) != 0 || place->size > MAX_DESCRIPTION_BYTES)
                continue;
            g_autofree void *body = g_malloc(place->size);
            qv_form_put_chunk(chunks, kind, DESCRIBING[k], body,
                              qv_fd_read_at(fd, body, place->size, place->offset));
            break;
        }
    }
    return qv_form_head(kind, chunks, sound_bytes, 0, 0);
}
