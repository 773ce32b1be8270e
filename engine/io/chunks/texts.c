#include "io/chunks/texts.h"

#include "io/chunks/riff-list.h"
#include "io/tags/tags.h"

#define W64_SUMMARY "\xBC\x94\x5F\x92\x5A\x52\xD2\x11\x86\xDC\x00\xC0\x4F\x8E\xDB\x8A"

/* Readers keep a text, and all that stands before the sound, in buffers of fixed size. */
#define MAX_AIFF_TEXT_BYTES 1000
#define MAX_ALL_BYTES 16000
#define MAX_CAF_KEY_BYTES 31

typedef const char *const Names[][2];

/* Of two ids with one name, the first is written. */
static Names INFO = {
    {"INAM", "TITLE"},       {"IART", "ARTIST"},      {"IPRD", "ALBUM"},    {"ICRD", "DATE"},
    {"ITRK", "TRACKNUMBER"}, {"IPRT", "TRACKNUMBER"}, {"IGNR", "GENRE"},    {"ICMT", "COMMENT"},
    {"ICOP", "COPYRIGHT"},   {"ISFT", "ENCODER"},     {"IENG", "ENGINEER"}, {"ITCH", "ENCODEDBY"},
    {"ISBJ", "SUBJECT"},     {"IKEY", "KEYWORDS"},    {"ISRC", "SOURCE"},   {"IMED", "MEDIA"},
    {"ILNG", "LANGUAGE"},    {"IMUS", "COMPOSER"},    {"IWRI", "LYRICIST"}, {NULL}};
static Names AIFF = {
    {"NAME", "TITLE"}, {"AUTH", "ARTIST"}, {"ANNO", "COMMENT"}, {"(c) ", "COPYRIGHT"}, {NULL}};
static Names CAF = {{"comments", "COMMENT"},
                    {"track number", "TRACKNUMBER"},
                    {"year", "DATE"},
                    {"recorded date", "DATE"},
                    {"tempo", "BPM"},
                    {"key signature", "KEY"},
                    {"encoding application", "ENCODER"},
                    {"software", "ENCODER"},
                    {"approximate duration in seconds", "LENGTH"},
                    {NULL}};
static Names AU = {{"title", "TITLE"},
                   {"artist", "ARTIST"},
                   {"album", "ALBUM"},
                   {"track", "TRACKNUMBER"},
                   {"genre", "GENRE"},
                   {"comment", "COMMENT"},
                   {NULL}};

/* The other word of the first pair that has `word` on the side `side`, or `fallback`. */
static const char *translate(Names names, int side, const char *word, const char *fallback)
{
    for (; (*names)[0]; names++)
        if (g_str_equal((*names)[side], word))
            return (*names)[1 - side];
    return fallback;
}

static void read_info(QvMetadata *metadata, QvCursor list, bool wide)
{
    for (QvRiffItem item; qv_riff_list_next(&list, &item);) {
        g_autofree char *text = wide ? qv_cursor_wide_text(&item.body) : qv_cursor_text(&item.body);
        qv_tags_offer(metadata, translate(INFO, 0, item.id, item.id), text);
    }
}

static void read_caf(QvMetadata *metadata, QvCursor body)
{
    for (uint32_t count = qv_cursor_word(&body); count > 0 && body.left > 0; count--) {
        g_autofree char *key = qv_cursor_text(&body);
        g_autofree char *text = qv_cursor_text(&body);
        qv_tags_add(metadata, translate(CAF, 0, key, key), text);
    }
}

/* Lines of "name=value", or else free text. */
static void read_au(QvMetadata *metadata, QvCursor body)
{
    g_autofree char *note = qv_cursor_field(&body, (size_t)2 * MAX_ALL_BYTES);
    g_auto(GStrv) lines = g_strsplit(note, "\n", -1);
    for (size_t i = 0; lines[i]; i++) {
        g_autofree char *name = qv_tag_name(lines[i]);
        const bool named = strchr(lines[i], '=');
        qv_tags_add(metadata, named ? name : "COMMENT", named ? qv_tag_value(lines[i]) : lines[i]);
    }
}

bool qv_texts_read(QvMetadata *metadata, QvFormKind kind, const char *id, QvCursor body)
{
    if (kind == QV_FORM_W64 && memcmp(id, W64_SUMMARY, QV_CHUNK_ID_BYTES) == 0) {
        qv_cursor_word(&body); /* their count */
        read_info(metadata, body, true);
    } else if (kind == QV_FORM_CAF && memcmp(id, "info", 4) == 0) {
        read_caf(metadata, body);
    } else if (kind == QV_FORM_AU) {
        read_au(metadata, body);
    } else if (qv_form_family(kind) == QV_FAMILY_AIFF && translate(AIFF, 0, id, NULL)) {
        g_autofree char *text = qv_cursor_text(&body);
        (g_str_equal(id, "ANNO") ? qv_tags_add : qv_tags_offer)(metadata,
                                                                translate(AIFF, 0, id, NULL), text);
    } else if (memcmp(id, "LIST", 4) == 0 && qv_cursor_accept(&body, "INFO")) {
        read_info(metadata, body, false);
    } else {
        return false;
    }
    return true;
}

static bool put_info(GByteArray *out, const char *name, const char *value, bool wide)
{
    /* An id that has no name here was read as its own name. */
    const bool own = strlen(name) == 4 && name[0] == 'I' && !translate(INFO, 0, name, NULL);
    const char *id = translate(INFO, 1, name, own ? name : NULL);
    if (!id)
        return false;
    glong units = 0;
    g_autofree gunichar2 *text = g_utf8_to_utf16(value, -1, NULL, &units, NULL);
    g_autoptr(GByteArray) body = g_byte_array_new();
    for (glong i = 0; wide && text && i <= units; i++)
        qv_put_le(body, text[i], 2);
    if (!wide)
        qv_put_string(body, value);
    qv_form_put_chunk(out, QV_FORM_WAVE, id, body->data, body->len);
    return true;
}

static bool put_one(GByteArray *out, QvFormKind kind, const char *name, const char *value)
{
    g_autofree char *lower = g_ascii_strdown(name, -1);
    if (kind == QV_FORM_CAF) {
        if (strlen(name) > MAX_CAF_KEY_BYTES)
            return false;
        qv_put_string(out, translate(CAF, 1, name, lower));
        qv_put_string(out, value);
        return true;
    }
    if (kind == QV_FORM_AU) {
        const char *key = strchr(value, '\n') ? NULL : translate(AU, 1, name, NULL);
        g_autofree char *line = key ? g_strdup_printf("%s=%s\n", key, value) : g_strdup("");
        qv_put_text(out, line);
        return key;
    }
    if (qv_form_family(kind) != QV_FAMILY_AIFF)
        return put_info(out, name, value, kind == QV_FORM_W64);
    const char *id = translate(AIFF, 1, name, NULL);
    if (id)
        qv_form_put_chunk(out, kind, id, value, strlen(value));
    return id;
}

/* A WAV's list can follow the sound, and must be whole: ffmpeg ignores the ID3 chunk beside it. */
static bool has_room(QvFormKind kind, size_t used, size_t size)
{
    if (kind == QV_FORM_WAVE || kind == QV_FORM_RF64)
        return true;
    return used + size <= MAX_ALL_BYTES &&
           (qv_form_family(kind) != QV_FAMILY_AIFF || size <= MAX_AIFF_TEXT_BYTES);
}

void qv_texts_put(GByteArray *out, const QvMetadata *metadata, QvFormKind kind, GPtrArray *left_out)
{
    g_auto(GStrv) entries = qv_tags_list(metadata);
    g_autoptr(GByteArray) texts = g_byte_array_new();
    uint32_t count = 0;
    for (size_t i = 0; entries[i]; i++) {
        g_autofree char *name = qv_tag_name(entries[i]);
        const char *value = qv_tag_value(entries[i]);
        const bool again = i > 0 && strncmp(entries[i - 1], entries[i], strlen(name) + 1) == 0;
        if ((!again || kind == QV_FORM_CAF) && has_room(kind, texts->len, strlen(value)) &&
            put_one(texts, kind, name, value))
            count++;
        else
            qv_losses_add(left_out, again ? _("further values of the tag %s") : _("the tag %s"),
                          name);
    }
    if (kind == QV_FORM_AU)
        qv_put_zeros(texts, 8 - texts->len % 8);
    if (kind == QV_FORM_AU || qv_form_family(kind) == QV_FAMILY_AIFF) {
        qv_put(out, texts->data, texts->len);
    } else if (count > 0) {
        const bool listed = kind != QV_FORM_W64 && kind != QV_FORM_CAF;
        count = kind == QV_FORM_CAF ? GUINT32_TO_BE(count) : GUINT32_TO_LE(count);
        g_byte_array_prepend(texts, listed ? (const void *)"INFO" : &count, 4);
        qv_form_put_chunk(out, kind,
                          listed                ? "LIST"
                          : kind == QV_FORM_CAF ? "info"
                                                : W64_SUMMARY,
                          texts->data, texts->len);
    }
}
