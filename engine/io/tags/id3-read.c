#include "io/tags/id3.h"

#include "io/tags/names.h"
#include "io/tags/tags.h"

#include <zlib.h>

enum {
    TAG_UNSYNCHRONISED = 0x80,
    TAG_EXTENDED = 0x40,
    TAG_FOOTER = 0x10,
};

enum {
    LATIN_1,
    UTF_16,
    UTF_16_BE,
};

typedef struct {
    QvMetadata *metadata;
    int version;
    bool unsynchronised; /* every frame is */
    char *day;           /* "DDMM", which before 2.4 stands apart from the year */
    bool in_chapter;
    char *chapter_name;
    size_t inflated;
} Reader;

static void read_frames(Reader *reader, QvCursor frames);

/* Seven bits to a byte, so that no size looks like the start of sound. */
static uint32_t from_sevens(uint32_t word)
{
    return (word & 0x7F) | (word >> 1 & 0x3F80) | (word >> 2 & 0x1FC000) | (word >> 3 & 0xFE00000);
}

int64_t qv_id3_size(const uint8_t *head)
{
    QvCursor size = {head + 6, 4, true};
    const uint32_t word = qv_cursor_word(&size);
    if (memcmp(head, "ID3", 3) != 0 || head[3] < 2 || head[3] > 4 || word & 0x80808080)
        return 0;
    return from_sevens(word) + QV_ID3_HEAD_BYTES * (head[3] == 4 && head[5] & TAG_FOOTER ? 2 : 1);
}

/* Takes out the zero that was put after each 0xFF. */
static GBytes *synchronise(QvCursor cursor)
{
    uint8_t *bytes = g_malloc(cursor.left + 1);
    size_t size = 0;
    for (size_t i = 0; i < cursor.left; i++)
        if (i == 0 || cursor.at[i] != 0 || cursor.at[i - 1] != 0xFF)
            bytes[size++] = cursor.at[i];
    return g_bytes_new_take(bytes, size);
}

static char *take_text(QvCursor *body, uint64_t encoding)
{
    if (encoding == UTF_16 || encoding == UTF_16_BE)
        return qv_cursor_wide_text(body);
    qv_cursor_accept(body, "\xEF\xBB\xBF");
    return qv_cursor_text(body);
}

static uint64_t take_encoding(QvCursor *body)
{
    const uint64_t encoding = qv_cursor_number(body, 1);
    body->big_endian = encoding == UTF_16_BE;
    return encoding;
}

/* `name` is NULL where the frame gives it. */
static void read_values(Reader *reader, const char *name, QvCursor body)
{
    const uint64_t encoding = take_encoding(&body);
    g_autofree char *own_name = name ? NULL : take_text(&body, encoding);
    while (body.left > 0) {
        g_autofree char *value = take_text(&body, encoding);
        qv_tags_add(reader->metadata, name ? name : own_name, value);
    }
}

/* A comment with a description is some program's own, and stays a frame. False for that. */
static bool read_prose(Reader *reader, const char *name, QvCursor body)
{
    const uint64_t encoding = take_encoding(&body);
    qv_cursor_take(&body, 3); /* language */
    g_autofree char *description = take_text(&body, encoding);
    g_autofree char *text = take_text(&body, encoding);
    if (g_str_equal(name, "LYRICS") || !*description ||
        g_ascii_strcasecmp(description, "comment") == 0)
        qv_tags_add(reader->metadata, name, text);
    else if (g_str_equal(description, "ID3v1 Comment"))
        qv_tags_offer(reader->metadata, name, text);
    else
        return g_ascii_strncasecmp(description, "iTun", 4) == 0;
    return true;
}

static void read_picture(Reader *reader, QvCursor body)
{
    const uint64_t encoding = take_encoding(&body);
    g_free(reader->version == 2 ? qv_cursor_field(&body, 3) : qv_cursor_text(&body)); /* type */
    const uint32_t role = (uint32_t)qv_cursor_number(&body, 1);
    g_autofree char *description = take_text(&body, encoding);
    qv_tags_add_picture(reader->metadata, body, role, description);
}

static void read_first_text(char **field, QvCursor body)
{
    const uint64_t encoding = take_encoding(&body);
    g_free(*field);
    *field = take_text(&body, encoding);
}

static void read_chapter(Reader *reader, QvCursor body)
{
    g_free(qv_cursor_text(&body)); /* its name for the table of contents */
    const uint32_t start_ms = qv_cursor_word(&body), end_ms = qv_cursor_word(&body);
    qv_cursor_take(&body, 2 * sizeof(uint32_t)); /* offsets in bytes */
    Reader inner = {.metadata = reader->metadata,
                    .version = reader->version,
                    .in_chapter = true,
                    .inflated = reader->inflated};
    read_frames(&inner, body);
    reader->inflated = inner.inflated;
    qv_metadata_add_chapter(reader->metadata, start_ms, end_ms, inner.chapter_name);
    g_free(inner.chapter_name);
}

static void read_frame(Reader *reader, const char *id, QvCursor body)
{
    /* Of the old file's bytes and levels, or made anew. */
    static const char *const STALE[] = {"TSIZ", "TFLT", "TDEN", "MLLT", "ASPI", "SEEK",
                                        "CTOC", "RVAD", "RVA2", "RGAD", NULL};
    const char *name = qv_id3_name_of(id);
    QvChunk chunk = {.family = QV_FAMILY_ID3};
    g_strlcpy(chunk.id, id, sizeof chunk.id);
    if (reader->in_chapter && g_str_equal(id, "TIT2"))
        read_first_text(&reader->chapter_name, body);
    else if (reader->in_chapter)
        qv_losses_add(reader->metadata->lost, "%s", _("the pictures and links of chapters"));
    else if (g_str_equal(id, "TXXX") || (name && id[0] == 'T'))
        read_values(reader, name, body);
    else if (g_str_equal(id, "TDAT"))
        read_first_text(&reader->day, body);
    else if (g_str_equal(id, "APIC"))
        read_picture(reader, body);
    else if (g_str_equal(id, "CHAP"))
        read_chapter(reader, body);
    else if (!g_strv_contains(STALE, id) && !(name && read_prose(reader, name, body)))
        qv_metadata_add_chunk(reader->metadata, chunk, body);
}

static GBytes *inflate_frame(Reader *reader, QvCursor body, uLongf size)
{
    if (size > QV_MAX_METADATA_BYTES - reader->inflated)
        return NULL;
    reader->inflated += size;
    g_autofree uint8_t *bytes = g_malloc(size + 1);
    return uncompress(bytes, &size, body.at, body.left) == Z_OK
               ? g_bytes_new_take(g_steal_pointer(&bytes), size)
               : NULL;
}

/* Undoes what the flags say was done to a frame. */
static void unwrap_frame(Reader *reader, const char *id, uint64_t flags, QvCursor body)
{
    const bool v4 = reader->version == 4;
    const bool grouped = flags & (v4 ? 0x40 : 0x20), compressed = flags & (v4 ? 0x08 : 0x80),
               encrypted = flags & (v4 ? 0x04 : 0x40), sized = v4 ? flags & 0x01 : compressed;
    g_autoptr(GBytes) plain =
        v4 && (flags & 0x02 || reader->unsynchronised) ? synchronise(body) : NULL;
    if (plain)
        body = qv_cursor_of(plain, true);
    qv_cursor_take(&body, v4 && grouped ? 1 : 0);
    const uint32_t size = sized ? qv_cursor_word(&body) : 0;
    qv_cursor_take(&body, !v4 && grouped ? 1 : 0);
    g_autoptr(GBytes) inflated =
        compressed ? inflate_frame(reader, body, v4 ? from_sevens(size) : size) : NULL;
    const char *modern = reader->version == 2 ? qv_id3_modern_frame(id) : id;
    if (!modern || encrypted || (compressed && !inflated))
        qv_losses_add(reader->metadata->lost, _("the ID3 frame “%.4s”"), id);
    else if (body.left > 0)
        read_frame(reader, modern, inflated ? qv_cursor_of(inflated, true) : body);
}

static bool is_id(QvCursor cursor, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if (i >= cursor.left || !(g_ascii_isupper(cursor.at[i]) || g_ascii_isdigit(cursor.at[i])))
            return false;
    return true;
}

/* Whether a frame of `size` bytes is followed by another, by padding or by the end. */
static bool ends_well(QvCursor frames, size_t size)
{
    if (!qv_cursor_take(&frames, size))
        return false;
    return is_id(frames, 4) || qv_cursor_number(&frames, 8) == 0;
}

static void read_frames(Reader *reader, QvCursor frames)
{
    const int width = reader->version == 2 ? 3 : 4;
    while (is_id(frames, width)) {
        g_autofree char *id = qv_cursor_field(&frames, width);
        const uint32_t word = (uint32_t)qv_cursor_number(&frames, width);
        const uint64_t flags = qv_cursor_number(&frames, reader->version == 2 ? 0 : 2);
        /* Some programs write version 2.4 with the plain sizes of 2.3. */
        const bool plain = reader->version < 4 || word & 0x80808080 ||
                           (!ends_well(frames, from_sevens(word)) && ends_well(frames, word));
        unwrap_frame(reader, id, flags, qv_cursor_part(&frames, plain ? word : from_sevens(word)));
    }
}

static void add_day(QvMetadata *metadata, const char *day)
{
    char **date = &metadata->tags[SF_STR_DATE];
    if (!day || strlen(day) != 4 || strspn(day, "0123456789") != 4 || !*date || strlen(*date) != 4)
        return;
    g_autofree char *whole = g_strdup_printf("%s-%.2s-%.2s", *date, day + 2, day);
    qv_metadata_set_text(metadata, date, whole);
}

void qv_id3_read(QvMetadata *metadata, QvCursor tag)
{
    const uint8_t *head = qv_cursor_take(&tag, QV_ID3_HEAD_BYTES);
    if (!head || qv_id3_size(head) == 0)
        return;
    Reader reader = {
        .metadata = metadata, .version = head[3], .unsynchronised = head[5] & TAG_UNSYNCHRONISED};
    tag.big_endian = true;
    QvCursor frames = qv_cursor_part(&tag, qv_id3_size(head) - QV_ID3_HEAD_BYTES);
    g_autoptr(GBytes) plain =
        reader.unsynchronised && reader.version < 4 ? synchronise(frames) : NULL;
    if (plain)
        frames = qv_cursor_of(plain, true);
    if (head[5] & TAG_EXTENDED && !is_id(frames, 4)) {
        const uint32_t size = qv_cursor_word(&frames);
        qv_cursor_take(&frames, reader.version == 4 ? from_sevens(size) - 4 : size);
    }
    read_frames(&reader, frames);
    add_day(metadata, reader.day);
    g_free(reader.day);
}
