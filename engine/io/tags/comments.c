#include "io/tags/tags.h"

#define PICTURE_KEY "METADATA_BLOCK_PICTURE"
#define FRONT_COVER 3

/* Past the end, numbers are 0 and runs are NULL. */
typedef struct {
    const uint8_t *at;
    size_t left;
    bool big_endian;
} Cursor;

static const uint8_t *take(Cursor *cursor, size_t size)
{
    const uint8_t *run = size <= cursor->left ? cursor->at : NULL;
    cursor->at += MIN(size, cursor->left);
    cursor->left -= MIN(size, cursor->left);
    return run;
}

static uint32_t take_number(Cursor *cursor)
{
    uint32_t number = 0;
    const uint8_t *run = take(cursor, sizeof number);
    if (run)
        memcpy(&number, run, sizeof number);
    return cursor->big_endian ? GUINT32_FROM_BE(number) : GUINT32_FROM_LE(number);
}

void qv_comments_parse_picture(QvMetadata *metadata, const uint8_t *bytes, size_t size)
{
    Cursor cursor = {bytes, size, true};
    const uint32_t role = take_number(&cursor);
    take(&cursor, take_number(&cursor)); /* MIME type */
    take(&cursor, take_number(&cursor)); /* description */
    take(&cursor, 4 * sizeof(uint32_t)); /* width, height, depth and colours */
    const uint32_t length = take_number(&cursor);
    const uint8_t *picture = take(&cursor, length);
    if (picture)
        qv_tags_offer_cover(metadata, picture, length, role == FRONT_COVER);
}

static void parse_entry(QvMetadata *metadata, char *entry)
{
    char *value = strchr(entry, '=');
    if (!value)
        return;
    *value++ = '\0';
    if (g_ascii_strcasecmp(entry, PICTURE_KEY) != 0) {
        qv_tags_add(metadata, entry, value);
        return;
    }
    size_t size = 0;
    g_autofree uint8_t *block = g_base64_decode(value, &size);
    qv_comments_parse_picture(metadata, block, size);
}

void qv_comments_parse(QvMetadata *metadata, const uint8_t *bytes, size_t size)
{
    Cursor cursor = {bytes, size, false};
    take(&cursor, take_number(&cursor)); /* vendor */
    for (uint32_t count = take_number(&cursor); count > 0 && cursor.left > 0; count--) {
        const uint32_t length = take_number(&cursor);
        const uint8_t *run = take(&cursor, length);
        g_autofree char *entry = run ? g_strndup((const char *)run, length) : NULL;
        if (entry)
            parse_entry(metadata, entry);
    }
}

static void append_number(GByteArray *out, size_t number, bool big_endian)
{
    const uint32_t stored =
        big_endian ? GUINT32_TO_BE((uint32_t)number) : GUINT32_TO_LE((uint32_t)number);
    g_byte_array_append(out, (const guint8 *)&stored, sizeof stored);
}

static void append_run(GByteArray *out, const void *bytes, size_t size, bool big_endian)
{
    append_number(out, size, big_endian);
    g_byte_array_append(out, bytes, (guint)size);
}

void qv_comments_append_picture(GByteArray *out, const QvMetadata *metadata)
{
    const char *type = qv_tags_cover_type(metadata);
    append_number(out, FRONT_COVER, true);
    append_run(out, type, strlen(type), true);
    /* No description; and 0 stands for an unknown width, height, depth and count of colours. */
    for (int i = 0; i < 5; i++)
        append_number(out, 0, true);
    append_run(out, g_bytes_get_data(metadata->cover, NULL), g_bytes_get_size(metadata->cover),
               true);
}

void qv_comments_append(GByteArray *out, const QvMetadata *metadata, bool with_cover)
{
    static const char VENDOR[] = "Qanvas";
    g_auto(GStrv) entries = qv_tags_list(metadata);
    const bool covered = with_cover && metadata->cover;
    append_run(out, VENDOR, sizeof VENDOR - 1, false);
    append_number(out, g_strv_length(entries) + covered, false);
    for (size_t i = 0; entries[i]; i++)
        append_run(out, entries[i], strlen(entries[i]), false);
    if (!covered)
        return;
    g_autoptr(GByteArray) block = g_byte_array_new();
    qv_comments_append_picture(block, metadata);
    g_autofree char *encoded = g_base64_encode(block->data, block->len);
    g_autofree char *entry = g_strconcat(PICTURE_KEY "=", encoded, NULL);
    append_run(out, entry, strlen(entry), false);
}
