#include "score/formats/table.h"

#define MOST_CELLS 16384 /* the width of a spreadsheet */
#define LONGEST_NUMBER 64
#define FORMULA_STARTS "=+-@\t\r"

/* Blanks include the spaces that do not break, stray byte-order marks and DOS's end of file. */
static bool is_blank(gunichar letter)
{
    return g_unichar_isspace(letter) || letter == 0x200B || letter == 0xFEFF || letter == 0x1A;
}

static char *trimmed(const GString *text)
{
    const char *start = text->str, *end = start + text->len;
    while (start < end && is_blank(g_utf8_get_char(start)))
        start = g_utf8_next_char(start);
    while (end > start && is_blank(g_utf8_get_char(g_utf8_prev_char(end))))
        end = g_utf8_prev_char(end);
    return g_strndup(start, end - start);
}

/* From just inside the opening quote to just past the closing one; NULL if there is none. */
static const char *read_quoted(const char *at, GString *cell)
{
    for (; *at != '"' || at[1] == '"'; at += *at == '"' ? 2 : 1) {
        if (!*at)
            return NULL;
        g_string_append_c(cell, *at);
    }
    return at + 1;
}

bool qv_table_next(QvTable *table, GPtrArray *cells, GError **error)
{
    const char stops[] = {table->separator, '\r', '\n', 0}, *at = table->at;
    g_autoptr(GString) cell = g_string_new(NULL);
    g_ptr_array_set_size(cells, 0);
    if (!*at)
        return false;
    table->row++;
    for (;; at++) {
        g_string_truncate(cell, 0);
        at += strspn(at, " ");
        at += at[0] == '=' && at[1] == '"'; /* ="…" keeps a spreadsheet from reading a number */
        if (*at == '"' && !(at = read_quoted(at + 1, cell)))
            return qv_fail(error, QV_ERROR_FAILED,
                           _("row %d, column %u: a quotation mark is never closed"), table->row,
                           cells->len + 1);
        const size_t length = strcspn(at, stops);
        g_string_append_len(cell, at, (gssize)length);
        at += length;
        if (cells->len < MOST_CELLS)
            g_ptr_array_add(cells, trimmed(cell));
        if (*at != table->separator)
            break;
    }
    /* A file that went through a change of line ends twice has \r\r\n. */
    const size_t returns = strspn(at, "\r");
    table->at = at + (returns <= 2 && at[returns] == '\n' ? returns + 1 : *at != 0);
    return true;
}

static bool looks_like_formula(const char *text)
{
    const char first = text[strspn(text, " ")];
    return first && strchr(FORMULA_STARTS, first);
}

void qv_table_append_text(GString *out, const char *text)
{
    g_string_append(out, looks_like_formula(text) ? "\"'" : "\"");
    for (const char *at = text; *at; at++)
        g_string_append_len(out, *at == '"' ? "\"\"" : at, *at == '"' ? 2 : 1);
    g_string_append_c(out, '"');
}

const char *qv_table_text(const char *cell)
{
    return cell + (cell[0] == '\'' && looks_like_formula(cell + 1));
}

static bool is_thousand(const char *digits)
{
    return strspn(digits, "0123456789") == 3;
}

/* The last point or comma, and whether it might as well stand between thousands. */
static const char *last_sign(const char *text, bool *doubtful)
{
    const char *point = strrchr(text, '.'), *comma = strrchr(text, ',');
    const char *sign = !point || (comma && comma > point) ? comma : point;
    const char *digits = text + strspn(text, "+-");
    *doubtful = sign && is_thousand(sign + 1) && !sign[4] && digits[0] != '0' && sign > digits &&
                sign - digits <= 3 && digits + strspn(digits, "0123456789") == sign;
    return sign;
}

void qv_table_see_number(const char *cell, QvDecimalSigns *signs)
{
    bool doubtful = false;
    const char *sign = last_sign(cell, &doubtful);
    if (sign && !doubtful)
        *(*sign == '.' ? &signs->point : &signs->comma) = true;
}

QvShortText qv_table_shown(const char *cell)
{
    enum {
        LETTERS = 20
    };
    QvShortText shown = {""};
    const char *end = cell;
    for (int i = 0; *end && i < LETTERS && end - cell < 2 * LETTERS; i++)
        end = g_utf8_next_char(end);
    g_snprintf(shown.text, sizeof shown.text, "%.*s%s", (int)(end - cell), cell, *end ? "…" : "");
    return shown;
}

char *qv_table_plain_number(const char *cell, const char *unit)
{
    char *plain = g_str_is_ascii(cell) || strlen(cell) > LONGEST_NUMBER
                      ? g_strdup(cell)
                      : g_utf8_normalize(cell, -1, G_NORMALIZE_NFKC);
    const size_t length = strlen(plain), unit_length = strlen(unit);
    if (length > unit_length && g_ascii_strcasecmp(plain + length - unit_length, unit) == 0)
        plain[length - unit_length] = '\0';
    return g_strchomp(plain);
}

bool qv_table_number(const char *cell, QvDecimalSigns signs, double low, double high, double *value,
                     GError **error)
{
    if (strlen(cell) > LONGEST_NUMBER)
        return qv_fail(error, QV_ERROR_FAILED, _("this is too long to be a number"));
    cell += cell[0] == '\''; /* typed, it keeps a number as text */
    bool doubtful = false;
    const char *sign = last_sign(cell, &doubtful);
    if (doubtful && (*sign == '.' ? signs.comma && !signs.point : signs.point && !signs.comma))
        return qv_fail(error, QV_ERROR_FAILED,
                       _("“%s” may be a fraction or thousands; write it with the decimal sign of "
                         "the other numbers, and no mark between thousands"),
                       cell);
    g_autoptr(GString) plain = g_string_new(NULL);
    for (const char *at = cell; *at; at = g_utf8_next_char(at)) {
        const gunichar letter = g_utf8_get_char(at);
        const bool mark = is_blank(letter) || letter == '\'' || letter == 0x2019 ||
                          (sign && *at != *sign && (letter == '.' || letter == ','));
        if (!(mark && at > cell && (!sign || at < sign) && is_thousand(g_utf8_next_char(at))))
            g_string_append_unichar(plain, at == sign ? '.' : letter == 0x2212 ? '-' : letter);
    }
    double number = 0;
    if (!qv_text_parse_number(plain->str, -INFINITY, INFINITY, &number, NULL))
        return qv_fail(error, QV_ERROR_FAILED, _("“%s” is not a number"), cell);
    return qv_text_parse_number(plain->str, low, high, value, error);
}

bool qv_table_seconds(const char *cell, QvDecimalSigns signs, double high, double *value,
                      GError **error)
{
    g_auto(GStrv) parts = g_strsplit(cell, ":", 3);
    const guint count = g_strv_length(parts);
    if (count < 2)
        return qv_table_number(cell, signs, 0, high, value, error);
    *value = 0;
    for (guint i = 0; i < count; i++) {
        double part = 0;
        if (!qv_table_number(parts[i], signs, 0, i > 0 ? 60 : high, &part, NULL) ||
            (i + 1 < count && part != floor(part)) || (*value = 60 * *value + part) > high)
            return qv_fail(error, QV_ERROR_FAILED, _("“%s” is not a time"),
                           qv_table_shown(cell).text);
    }
    return true;
}
