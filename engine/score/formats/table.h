/* Rows, cells and numbers of a table in text, as spreadsheets save it. One thread at a time. */
#pragma once

#include "base/text.h"

/* A place in UTF-8 text. Copy it to come back there. */
typedef struct {
    const char *at;
    char separator; /* a space stands for any run of them */
    int row;        /* of the one last read, from 1 */
} QvTable;

/* Replaces the contents of `cells`, which frees its strings, with the next row, unquoted and
 * trimmed. Fails at the end of the text with no error, and at a quote that is never closed. */
bool qv_table_next(QvTable *table, GPtrArray *cells, GError **error);

/* Quotes `text` as a cell that no spreadsheet will run; the other takes that guard off again. */
void qv_table_append_text(GString *out, const char *text);
const char *qv_table_text(const char *cell);

/* The start of a cell, for a message. */
QvShortText qv_table_shown(const char *cell);

/* The cell in ordinary digits, and without `unit` after them. */
char *qv_table_plain_number(const char *cell, const char *unit);

/* The decimal signs that a table is seen to use. */
typedef struct {
    bool point, comma;
} QvDecimalSigns;

/* Notes the cell's decimal sign, if it could not be a mark between thousands. */
void qv_table_see_number(const char *cell, QvDecimalSigns *signs);

/* Reads "1234.5", "1.234,5", "1 234,5", "−3" and the like. The message names no place. */
bool qv_table_number(const char *cell, QvDecimalSigns signs, double low, double high, double *value,
                     GError **error);

/* The same for seconds, which may also be written as 1:02.5 or 0:01:02.5. */
bool qv_table_seconds(const char *cell, QvDecimalSigns signs, double high, double *value,
                      GError **error);
