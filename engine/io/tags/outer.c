#include "io/tags/outer.h"

#include "io/atomic-file.h"
#include "io/tags/id3.h"
#include "io/tags/names.h"
#include "io/tags/tags.h"

#define APE_MAGIC "APETAGEX"
#define APE_HAS_HEADER (1U << 31)
#define APE_IS_HEADER (1U << 29)
#define LYRICS_END "LYRICS200"
#define LYRICS_DIGITS 6
#define EXTENDED_V1_BYTES 227
#define MAX_TAGS_AT_AN_END 16

enum {
    V1_TRACK = 126,
    V1_GENRE = 127,
    V1_NO_GENRE = 255
};

static const struct {
    int tag;
    size_t offset, size;
} V1_FIELDS[] = {{SF_STR_TITLE, 3, 30},
                 {SF_STR_ARTIST, 33, 30},
                 {SF_STR_ALBUM, 63, 30},
                 {SF_STR_DATE, 93, 4},
                 {SF_STR_COMMENT, 97, 30}};

typedef enum {
    ID3V2,
    APE,
    ID3V1,
    LYRICS,
    EXTENDED_V1,
} Kind;

typedef struct {
    Kind kind;
    int64_t size; /* 0 for no tag */
} Tag;

static bool read_before(int fd, int64_t end, uint8_t *bytes, size_t size, const char *magic)
{
    return end >= (int64_t)size && qv_fd_read_at(fd, bytes, size, end - (int64_t)size) == size &&
           memcmp(bytes, magic, strlen(magic)) == 0;
}

static int64_t size_at_start(int fd, int64_t start)
{
    uint8_t head[QV_ID3_HEAD_BYTES];
    return qv_fd_read_at(fd, head, sizeof head, start) == sizeof head ? qv_id3_size(head) : 0;
}

typedef struct {
    uint32_t size, items, flags; /* the size is that of the items and the footer */
} ApeHead;

static ApeHead ape_head(const uint8_t *bytes)
{
    QvCursor cursor = {bytes + 12, QV_APE_HEAD_BYTES - 12, false};
    ApeHead head;
    head.size = qv_cursor_word(&cursor);
    head.items = qv_cursor_word(&cursor);
    head.flags = qv_cursor_word(&cursor);
    return head;
}

int64_t qv_ape_size(const uint8_t *head)
{
    if (memcmp(head, APE_MAGIC, strlen(APE_MAGIC)) != 0)
        return 0;
    const ApeHead ape = ape_head(head);
    return QV_APE_HEAD_BYTES + (ape.flags & APE_IS_HEADER ? (int64_t)ape.size : 0);
}

static Tag tag_before(int fd, int64_t end)
{
    uint8_t bytes[EXTENDED_V1_BYTES];
    if (read_before(fd, end, bytes, QV_APE_HEAD_BYTES, APE_MAGIC)) {
        const ApeHead ape = ape_head(bytes);
        return (Tag){APE, (int64_t)ape.size + (ape.flags & APE_HAS_HEADER ? QV_APE_HEAD_BYTES : 0)};
    }
    if (read_before(fd, end, bytes, QV_ID3_HEAD_BYTES, "3DI")) {
        bytes[0] = 'I';
        bytes[2] = '3';
        return (Tag){ID3V2, qv_id3_size(bytes)};
    }
    const int64_t ending = (int64_t)strlen(LYRICS_END);
    if (read_before(fd, end, bytes, ending, LYRICS_END) &&
        read_before(fd, end - ending, bytes, LYRICS_DIGITS, "")) {
        bytes[LYRICS_DIGITS] = '\0';
        return (Tag){LYRICS, g_ascii_strtoll((char *)bytes, NULL, 10) + LYRICS_DIGITS + ending};
    }
    if (read_before(fd, end, bytes, QV_ID3V1_BYTES, "TAG"))
        return (Tag){ID3V1, QV_ID3V1_BYTES};
    const bool extended = read_before(fd, end, bytes, EXTENDED_V1_BYTES, "TAG+");
    return (Tag){EXTENDED_V1, extended ? EXTENDED_V1_BYTES : 0};
}

QvExtent qv_outer_find(int fd)
{
    QvExtent inner = {0, qv_fd_size(fd)};
    for (int i = 0; i < MAX_TAGS_AT_AN_END; i++) {
        const int64_t size = size_at_start(fd, inner.start);
        if (size == 0 || size > inner.end - inner.start)
            break;
        inner.start += size;
    }
    for (int i = 0; i < MAX_TAGS_AT_AN_END; i++) {
        const Tag tag = tag_before(fd, inner.end);
        if (tag.size <= 0 || tag.size > inner.end - inner.start)
            break;
        inner.end -= tag.size;
    }
    return inner;
}

static void read_ape_item(QvMetadata *metadata, const char *name, uint32_t flags, QvCursor value)
{
    enum {
        KIND_BITS = 6,
        BINARY = 2,
        BACK_COVER = 4
    };
    g_autofree char *lower = g_ascii_strdown(name, -1);
    if (g_str_has_prefix(lower, "cover art")) {
        g_free(qv_cursor_text(&value)); /* the name of its file */
        const uint32_t role = strstr(lower, "front")  ? QV_FRONT_COVER
                              : strstr(lower, "back") ? BACK_COVER
                                                      : 0;
        bool known = false;
        for (guint i = 0; i < metadata->pictures->len; i++)
            known = known || g_array_index(metadata->pictures, QvPicture, i).role == role;
        if (!known)
            qv_tags_add_picture(metadata, value, role, "");
    } else if ((flags & KIND_BITS) == BINARY) {
        qv_losses_add(metadata->lost, _("the tag %s"), name);
    } else {
        for (int i = 0; value.left > 0; i++) {
            g_autofree char *text = qv_cursor_text(&value);
            (i == 0 ? qv_tags_offer : qv_tags_add)(metadata, name, text);
        }
    }
}

static void read_ape(QvMetadata *metadata, QvCursor tag)
{
    if (tag.left < QV_APE_HEAD_BYTES)
        return;
    const ApeHead ape = ape_head(tag.at + tag.left - QV_APE_HEAD_BYTES);
    tag.left -= QV_APE_HEAD_BYTES;
    qv_cursor_take(&tag, ape.flags & APE_HAS_HEADER ? QV_APE_HEAD_BYTES : 0);
    for (uint32_t i = 0; i < ape.items && tag.left > 0; i++) {
        const uint32_t size = qv_cursor_word(&tag), flags = qv_cursor_word(&tag);
        g_autofree char *name = qv_cursor_text(&tag);
        read_ape_item(metadata, name, flags, qv_cursor_part(&tag, size));
    }
}

static void read_id3v1(QvMetadata *metadata, const uint8_t *tag)
{
    for (size_t i = 0; i < G_N_ELEMENTS(V1_FIELDS); i++) {
        QvCursor field = {tag + V1_FIELDS[i].offset, V1_FIELDS[i].size, false};
        g_autofree char *text = qv_cursor_text(&field);
        qv_tags_offer(metadata, QV_TAG_NAMES[V1_FIELDS[i].tag], g_strchomp(text));
    }
    g_autofree char *track = g_strdup_printf("%d", tag[V1_TRACK]);
    if (tag[V1_TRACK - 1] == 0 && tag[V1_TRACK] != 0)
        qv_tags_offer(metadata, "TRACKNUMBER", track);
    if (qv_genre_name(tag[V1_GENRE]))
        qv_tags_offer(metadata, "GENRE", qv_genre_name(tag[V1_GENRE]));
}

static void read_tag(QvMetadata *metadata, int fd, int64_t start, Tag tag)
{
    g_autoptr(GBytes) bytes = qv_metadata_load(metadata, fd, start, tag.size);
    const QvCursor cursor = qv_cursor_of(bytes, false);
    if (tag.kind == ID3V2)
        qv_id3_read(metadata, cursor);
    else if (tag.kind == APE)
        read_ape(metadata, cursor);
    else if (tag.kind != ID3V1)
        qv_losses_add(metadata->lost, _("the tag %s"), tag.kind == LYRICS ? "Lyrics3" : "TAG+");
    else if (cursor.left == QV_ID3V1_BYTES)
        read_id3v1(metadata, cursor.at);
}

/* ID3v1 is the last in the file, and the poorest, so the tags at the end are read forwards. */
static void read_end(QvMetadata *metadata, int fd, int64_t start, int64_t end)
{
    const Tag tag = tag_before(fd, end);
    if (tag.size <= 0 || tag.size > end - start)
        return;
    read_end(metadata, fd, start, end - tag.size);
    read_tag(metadata, fd, end - tag.size, tag);
}

void qv_outer_read(QvMetadata *metadata, int fd, QvExtent inner)
{
    for (int64_t start = 0, size = 0; start < inner.start && (size = size_at_start(fd, start)) > 0;
         start += size)
        read_tag(metadata, fd, start, (Tag){ID3V2, size});
    read_end(metadata, fd, inner.end, qv_fd_size(fd));
}

void qv_id3v1_put(GByteArray *out, const QvMetadata *metadata)
{
    uint8_t block[QV_ID3V1_BYTES] = {'T', 'A', 'G'};
    for (size_t i = 0; i < G_N_ELEMENTS(V1_FIELDS); i++) {
        const char *text = metadata->tags[V1_FIELDS[i].tag];
        for (size_t at = 0; text && *text && at < V1_FIELDS[i].size;
             text = g_utf8_next_char(text), at++)
            block[V1_FIELDS[i].offset + at] =
                g_utf8_get_char(text) <= UINT8_MAX ? (uint8_t)g_utf8_get_char(text) : '?';
    }
    const char *track = metadata->tags[SF_STR_TRACKNUMBER], *genre = metadata->tags[SF_STR_GENRE];
    const guint64 number = track ? g_ascii_strtoull(track, NULL, 10) : 0;
    block[V1_TRACK - 1] = 0;
    block[V1_TRACK] = number <= UINT8_MAX ? (uint8_t)number : 0;
    block[V1_GENRE] =
        genre && qv_genre_number(genre) >= 0 ? (uint8_t)qv_genre_number(genre) : V1_NO_GENRE;
    qv_put(out, block, sizeof block);
}
