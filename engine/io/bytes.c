#include "io/bytes.h"

QvCursor qv_cursor_of(GBytes *bytes, bool big_endian)
{
    const size_t size = bytes ? g_bytes_get_size(bytes) : 0;
    return (QvCursor){size > 0 ? g_bytes_get_data(bytes, NULL) : "", size, big_endian};
}

QvCursor qv_cursor_part(QvCursor *cursor, size_t size)
{
    const QvCursor part = {cursor->at, MIN(size, cursor->left), cursor->big_endian};
    cursor->at += part.left;
    cursor->left -= part.left;
    return part;
}

const uint8_t *qv_cursor_take(QvCursor *cursor, size_t size)
{
    const QvCursor part = qv_cursor_part(cursor, size);
    return part.left == size ? part.at : NULL;
}

uint64_t qv_cursor_number(QvCursor *cursor, int width)
{
    const uint8_t *run = qv_cursor_take(cursor, width);
    uint64_t number = 0;
    for (int i = 0; run && i < width; i++)
        number = number << 8 | run[cursor->big_endian ? i : width - 1 - i];
    return number;
}

uint32_t qv_cursor_word(QvCursor *cursor)
{
    return (uint32_t)qv_cursor_number(cursor, 4);
}

bool qv_cursor_accept(QvCursor *cursor, const char *magic)
{
    const size_t length = strlen(magic);
    return length <= cursor->left && memcmp(cursor->at, magic, length) == 0 &&
           qv_cursor_take(cursor, length);
}

char *qv_cursor_text(QvCursor *cursor)
{
    const char *text = (const char *)cursor->at;
    const size_t length = strnlen(text, cursor->left);
    qv_cursor_part(cursor, length + 1);
    if (g_utf8_validate_len(text, length, NULL))
        return g_strndup(text, length);
    GString *widened = g_string_sized_new(length);
    for (size_t i = 0; i < length; i++)
        g_string_append_unichar(widened, (uint8_t)text[i]);
    return g_string_free(widened, FALSE);
}

char *qv_cursor_wide_text(QvCursor *cursor)
{
    enum {
        MARK = 0xFEFF,
        SWAPPED_MARK = 0xFFFE,
        HIGH_HALF = 0xD800,
        LOW_HALF = 0xDC00,
        HALF_BITS = 0x3FF,
        UNKNOWN = 0xFFFD
    };
    GString *text = g_string_new(NULL);
    for (gunichar unit = 0; (unit = (gunichar)qv_cursor_number(cursor, 2)) != 0;) {
        QvCursor ahead = *cursor;
        const gunichar next = (gunichar)qv_cursor_number(&ahead, 2);
        if ((unit & ~HALF_BITS) == HIGH_HALF && (next & ~HALF_BITS) == LOW_HALF) {
            unit = 0x10000 + ((unit & HALF_BITS) << 10 | (next & HALF_BITS));
            *cursor = ahead;
        }
        if (unit == SWAPPED_MARK)
            cursor->big_endian = !cursor->big_endian;
        else if (unit != MARK)
            g_string_append_unichar(text, g_unichar_validate(unit) ? unit : UNKNOWN);
    }
    return g_string_free(text, FALSE);
}

char *qv_cursor_field(QvCursor *cursor, size_t size)
{
    QvCursor field = qv_cursor_part(cursor, size);
    return qv_cursor_text(&field);
}

void qv_put(GByteArray *out, const void *bytes, size_t size)
{
    g_byte_array_append(out, bytes, (guint)size);
}

void qv_put_le(GByteArray *out, uint64_t number, int width)
{
    const uint64_t stored = GUINT64_TO_LE(number);
    qv_put(out, &stored, width);
}

void qv_put_be(GByteArray *out, uint64_t number, int width)
{
    const uint64_t stored = GUINT64_TO_BE(number);
    qv_put(out, (const uint8_t *)&stored + sizeof stored - width, width);
}

void qv_put_bytes(GByteArray *out, GBytes *bytes)
{
    const QvCursor all = qv_cursor_of(bytes, false);
    qv_put(out, all.at, all.left);
}

void qv_put_zeros(GByteArray *out, size_t count)
{
    for (size_t i = 0; i < count; i++)
        qv_put(out, "", 1);
}

void qv_put_text(GByteArray *out, const char *text)
{
    qv_put(out, text, strlen(text));
}

void qv_put_string(GByteArray *out, const char *text)
{
    qv_put(out, text, strlen(text) + 1);
}
