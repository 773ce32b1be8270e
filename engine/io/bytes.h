/* Taking numbers and text out of bytes that may lie about their sizes, and putting them in. */
#pragma once

#include "base/core.h"

/* Borrows its bytes. Past the end, numbers are 0 and runs are NULL. */
typedef struct {
    const uint8_t *at;
    size_t left;
    bool big_endian;
} QvCursor;

QvCursor qv_cursor_of(GBytes *bytes, bool big_endian);
const uint8_t *qv_cursor_take(QvCursor *cursor, size_t size);

/* The next `size` bytes, or as many as are left. */
QvCursor qv_cursor_part(QvCursor *cursor, size_t size);

/* An unsigned number of `width` bytes. */
uint64_t qv_cursor_number(QvCursor *cursor, int width);
uint32_t qv_cursor_word(QvCursor *cursor);

/* Steps over `magic` if it comes next. */
bool qv_cursor_accept(QvCursor *cursor, const char *magic);

/* These read up to and over a zero, or to the end, and give UTF-8, which may be empty. Narrow text
 * that is not UTF-8 already is nearly always Latin-1. Wide text is UTF-16, and a byte-order mark
 * sets the cursor's order. */
char *qv_cursor_text(QvCursor *cursor);
char *qv_cursor_wide_text(QvCursor *cursor);

/* As qv_cursor_text, in a field of `size` bytes. */
char *qv_cursor_field(QvCursor *cursor, size_t size);

void qv_put_le(GByteArray *out, uint64_t number, int width);
void qv_put_be(GByteArray *out, uint64_t number, int width);
void qv_put(GByteArray *out, const void *bytes, size_t size);
void qv_put_bytes(GByteArray *out, GBytes *bytes);
void qv_put_zeros(GByteArray *out, size_t count);

/* Without its zero, and with it. */
void qv_put_text(GByteArray *out, const char *text);
void qv_put_string(GByteArray *out, const char *text);
