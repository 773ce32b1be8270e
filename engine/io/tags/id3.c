/* libmpg123 reads ID3 tags of any version. They are written as version 2.4, in UTF-8, and for old
 * players also as version 1. */
#include "io/tags/tags.h"

#define UTF8 "\3"
#define BYTE_ORDER_MARK "\xEF\xBB\xBF"
#define MAX_BYTES (1 << 28)

static const char *const FRAMES[][2] = {
    {"TIT2", "TITLE"},        {"TPE1", "ARTIST"},         {"TALB", "ALBUM"},
    {"TDRC", "DATE"},         {"TYER", "DATE"},           {"TRCK", "TRACKNUMBER"},
    {"TCON", "GENRE"},        {"TCOP", "COPYRIGHT"},      {"COMM", "COMMENT"},
    {"USLT", "LYRICS"},       {"TPE2", "ALBUMARTIST"},    {"TCOM", "COMPOSER"},
    {"TEXT", "LYRICIST"},     {"TPE3", "CONDUCTOR"},      {"TPE4", "REMIXER"},
    {"TPOS", "DISCNUMBER"},   {"TIT1", "GROUPING"},       {"TIT3", "SUBTITLE"},
    {"TPUB", "PUBLISHER"},    {"TSRC", "ISRC"},           {"TBPM", "BPM"},
    {"TLAN", "LANGUAGE"},     {"TCMP", "COMPILATION"},    {"TSOT", "TITLESORT"},
    {"TSOP", "ARTISTSORT"},   {"TSOA", "ALBUMSORT"},      {"TSO2", "ALBUMARTISTSORT"},
    {"TSOC", "COMPOSERSORT"}, {"TOPE", "ORIGINALARTIST"}, {"TOAL", "ORIGINALALBUM"},
    {"TDOR", "ORIGINALDATE"}, {"TORY", "ORIGINALDATE"},   {"TMOO", "MOOD"},
    {"TMED", "MEDIA"},        {"TSST", "DISCSUBTITLE"}};

const char *qv_id3_frame_of(const char *name)
{
    for (size_t i = 0; i < G_N_ELEMENTS(FRAMES); i++)
        if (g_str_equal(name, FRAMES[i][1]))
            return FRAMES[i][0];
    return NULL;
}

/* A frame may hold several values, each ending in a zero and perhaps with a byte-order mark. */
static void add_values(QvMetadata *metadata, const char *name, const mpg123_string *text)
{
    for (size_t at = 0; name && text->p && at < text->fill; at += strlen(text->p + at) + 1) {
        const char *value =
            text->p + at +
            (g_str_has_prefix(text->p + at, BYTE_ORDER_MARK) ? strlen(BYTE_ORDER_MARK) : 0);
        /* libsndfile has read the first genre, and turned a number into its name. */
        if (at > 0 || !g_str_equal(name, "GENRE") || !metadata->tags[SF_STR_GENRE])
            qv_tags_add(metadata, name, value);
    }
}

static void add_frame(QvMetadata *metadata, const mpg123_text *frame)
{
    for (size_t i = 0; i < G_N_ELEMENTS(FRAMES); i++)
        if (memcmp(frame->id, FRAMES[i][0], sizeof frame->id) == 0)
            add_values(metadata, FRAMES[i][1], &frame->text);
}

void qv_tags_read_id3(QvMetadata *metadata, mpg123_handle *handle)
{
    mpg123_id3v2 *tag = NULL;
    if (mpg123_id3(handle, NULL, &tag) != MPG123_OK || !tag)
        return;
    for (size_t i = 0; i < tag->texts; i++)
        add_frame(metadata, &tag->text[i]);
    for (size_t i = 0; i < tag->extras; i++)
        add_values(metadata, tag->extra[i].description.p, &tag->extra[i].text);
    for (size_t i = 0; i < tag->pictures; i++)
        qv_tags_offer_cover(metadata, tag->picture[i].data, tag->picture[i].size,
                            tag->picture[i].type == mpg123_id3_pic_front_cover);
}

/* Seven bits to a byte, so that no size looks like the start of sound. */
static void append_size(GString *out, size_t size)
{
    for (int shift = 21; shift >= 0; shift -= 7)
        g_string_append_c(out, (char)(size >> shift & 0x7F));
}

static void append_frame(GString *out, const char *id, const GString *body)
{
    g_string_append(out, id);
    append_size(out, body->len);
    g_string_append_len(out, "\0\0", 2);
    g_string_append_len(out, body->str, (gssize)body->len);
}

/* One frame for all of the entries that begin with `key`, which is "NAME=". */
static void append_text(GString *out, const char *key, char *const *entries)
{
    g_autofree char *name = g_strndup(key, strlen(key) - 1);
    g_autoptr(GString) body = g_string_new(UTF8);
    const char *id = qv_id3_frame_of(name);
    const bool prose = id && id[0] != 'T';
    if (!id || prose) {
        g_string_append(body, prose ? "XXX" : name); /* no language, or the description */
        g_string_append_c(body, '\0');
    }
    for (size_t i = 0; entries[i]; i++) {
        if (g_str_has_prefix(entries[i], key)) {
            g_string_append(body, entries[i] + strlen(key));
            g_string_append_c(body, prose ? '\n' : '\0');
        }
    }
    append_frame(out, id ? id : "TXXX", g_string_truncate(body, body->len - 1));
}

static void append_cover(GString *out, const QvMetadata *metadata)
{
    g_autoptr(GString) body = g_string_append(g_string_new(UTF8), qv_tags_cover_type(metadata));
    g_string_append_len(body, (const char[]){'\0', mpg123_id3_pic_front_cover, '\0'}, 3);
    g_string_append_len(body, g_bytes_get_data(metadata->cover, NULL),
                        (gssize)g_bytes_get_size(metadata->cover));
    append_frame(out, "APIC", body);
}

static bool write_version_1(const QvMetadata *metadata, QvAtomicFile *out)
{
    static const struct {
        int tag;
        size_t offset, size;
    } FIELDS[] = {{SF_STR_TITLE, 3, 30},
                  {SF_STR_ARTIST, 33, 30},
                  {SF_STR_ALBUM, 63, 30},
                  {SF_STR_DATE, 93, 4},
                  {SF_STR_COMMENT, 97, 28}};
    enum {
        TRACK = 126,
        GENRE = 127,
        NO_GENRE = 255
    };
    uint8_t block[128] = {'T', 'A', 'G', [GENRE] = NO_GENRE};
    for (size_t i = 0; i < G_N_ELEMENTS(FIELDS); i++) {
        const char *text = metadata->tags[FIELDS[i].tag];
        for (size_t at = 0; text && *text && at < FIELDS[i].size;
             text = g_utf8_next_char(text), at++)
            block[FIELDS[i].offset + at] =
                g_utf8_get_char(text) <= UINT8_MAX ? (uint8_t)g_utf8_get_char(text) : '?';
    }
    const char *track = metadata->tags[SF_STR_TRACKNUMBER];
    const guint64 number = track ? g_ascii_strtoull(track, NULL, 10) : 0;
    block[TRACK] = number <= UINT8_MAX ? (uint8_t)number : 0;
    return qv_atomic_file_write(out, block, sizeof block);
}

bool qv_tags_write_id3(const QvMetadata *metadata, int fd, QvAtomicFile *out)
{
    g_auto(GStrv) entries = qv_tags_list(metadata);
    g_autoptr(GHashTable) done = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GString) frames = g_string_new(NULL);
    g_autoptr(GString) head = g_string_new_len("ID3\4\0\0", 6);
    for (size_t i = 0; entries[i]; i++) {
        char *key = g_strndup(entries[i], strcspn(entries[i], "=") + 1);
        if (g_hash_table_add(done, key))
            append_text(frames, key, entries);
    }
    if (metadata->cover)
        append_cover(frames, metadata);
    append_size(head, frames->len);
    return frames->len < MAX_BYTES && qv_atomic_file_write(out, head->str, head->len) &&
           qv_atomic_file_write(out, frames->str, frames->len) && qv_atomic_file_copy(out, fd, 0) &&
           write_version_1(metadata, out);
}
