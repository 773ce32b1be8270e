#include "io/tags/id3.h"

#include "io/tags/names.h"
#include "io/tags/tags.h"

#define UTF_8 "\3"
#define MAX_CHAPTERS 255 /* that a table of contents can count */

static void put_size(GByteArray *out, size_t size)
{
    for (int shift = 21; shift >= 0; shift -= 7)
        qv_put_be(out, size >> shift & 0x7F, 1);
}

/* Empties `body` for the next frame. */
static void put_frame(GByteArray *out, const char *id, GByteArray *body)
{
    qv_put(out, id, 4);
    put_size(out, body->len);
    qv_put_zeros(out, 2);
    qv_put(out, body->data, body->len);
    g_byte_array_set_size(body, 0);
}

/* One frame for the first entry and all that share its name. Returns how many those are. */
static size_t put_values(GByteArray *out, char *const *entries)
{
    g_autofree char *name = qv_tag_name(entries[0]);
    g_autoptr(GByteArray) body = g_byte_array_new();
    const char *id = qv_id3_frame_of(name);
    const bool prose = id && id[0] != 'T';
    qv_put_text(body, UTF_8);
    if (!id || prose)
        qv_put_string(body, prose ? "XXX" : name); /* no language, or the description */
    size_t count = 0;
    for (; entries[count] && strncmp(entries[count], entries[0], strlen(name) + 1) == 0; count++) {
        qv_put(body, prose ? "\n" : "", count > 0 ? 1 : 0);
        qv_put_text(body, qv_tag_value(entries[count]));
    }
    put_frame(out, id ? id : "TXXX", body);
    return count;
}

static void put_picture(GByteArray *out, const QvPicture *picture)
{
    g_autoptr(GByteArray) body = g_byte_array_new();
    qv_put_text(body, UTF_8);
    qv_put_string(body, qv_picture_type(picture));
    qv_put_be(body, picture->role, 1);
    qv_put_string(body, picture->description);
    qv_put_bytes(body, picture->image);
    put_frame(out, "APIC", body);
}

/* A chapter with no end of its own lasts until the next, or to the end. */
static void put_chapters(GByteArray *out, const QvPacking *packing)
{
    enum {
        TOP_LEVEL_AND_ORDERED = 3
    };
    const GArray *cues = packing->metadata->cues;
    g_autoptr(GByteArray) contents = g_byte_array_new();
    g_autoptr(GByteArray) body = g_byte_array_new();
    g_autoptr(GByteArray) title = g_byte_array_new();
    qv_put_string(contents, "toc");
    qv_put_be(contents, TOP_LEVEL_AND_ORDERED, 1);
    qv_put_be(contents, MIN(cues->len, MAX_CHAPTERS), 1);
    for (guint i = 0; i < cues->len; i++) {
        const QvCue *cue = &g_array_index(cues, QvCue, i);
        const int64_t next = i + 1 < cues->len ? cue[1].frame : packing->frames;
        g_autofree char *element = g_strdup_printf("ch%u", i);
        if (i < MAX_CHAPTERS)
            qv_put_string(contents, element);
        qv_put_string(body, element);
        qv_put_be(body, qv_packing_milliseconds(packing, cue->frame), 4);
        qv_put_be(body,
                  qv_packing_milliseconds(packing, cue->frames > 0 ? cue->frame + cue->frames
                                                                   : MAX(next, cue->frame)),
                  4);
        qv_put_be(body, UINT64_MAX, 8); /* no offsets in bytes */
        if (cue->name) {
            qv_put_text(title, UTF_8);
            qv_put_text(title, cue->name);
            put_frame(body, "TIT2", title);
        }
        put_frame(out, "CHAP", body);
    }
    put_frame(out, "CTOC", contents);
}

GByteArray *qv_id3_pack(const QvPacking *packing, bool with_chapters)
{
    const QvMetadata *metadata = packing->metadata;
    g_auto(GStrv) entries = qv_tags_list(metadata);
    g_autoptr(GByteArray) frames = g_byte_array_new();
    g_autoptr(GByteArray) body = g_byte_array_new();
    for (size_t i = 0; entries[i];)
        i += put_values(frames, entries + i);
    for (guint i = 0; i < metadata->chunks->len; i++) {
        const QvChunk *chunk = &g_array_index(metadata->chunks, QvChunk, i);
        if (!qv_packing_carries(packing, chunk, QV_FAMILY_ID3))
            continue;
        qv_put_bytes(body, chunk->body);
        put_frame(frames, chunk->id, body);
    }
    if (with_chapters && metadata->chapters && metadata->cues->len > 0)
        put_chapters(frames, packing);
    for (guint i = 0; i < metadata->pictures->len; i++)
        put_picture(frames, &g_array_index(metadata->pictures, QvPicture, i));
    GByteArray *tag = g_byte_array_new();
    if (frames->len > 0) {
        qv_put(tag, "ID3\4\0", 6);
        put_size(tag, frames->len);
        qv_put(tag, frames->data, frames->len);
    }
    return tag;
}
