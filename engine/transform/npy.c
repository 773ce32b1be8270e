#include "transform/npy.h"

static const char MAGIC[] = "\x93NUMPY";
#define MAGIC_BYTES 6
#define NATIVE_ORDER (G_BYTE_ORDER == G_LITTLE_ENDIAN ? '<' : '>')

GBytes *qv_npy_format_header(int64_t rows, int64_t columns)
{
    enum {
        HEADER_BYTES = 128,
        PREFIX_BYTES = MAGIC_BYTES + 4
    };
    GString *text = g_string_new(MAGIC);
    g_string_append_len(text, (const char[]){1, 0, HEADER_BYTES - PREFIX_BYTES, 0}, 4);
    g_string_append_printf(text,
                           "{'descr': '%cc16', 'fortran_order': False, 'shape': (%" G_GINT64_FORMAT
                           ", %" G_GINT64_FORMAT "), }",
                           NATIVE_ORDER, rows, columns);
    g_string_append_printf(text, "%*s\n", HEADER_BYTES - 1 - (int)text->len, "");
    return g_string_free_to_bytes(text);
}

/* The text of the groups of `pattern` in the header's dictionary, or NULL. */
static char **find(const char *dictionary, const char *pattern)
{
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    return g_regex_match(regex, dictionary, 0, &match) ? g_match_info_fetch_all(match) : NULL;
}

bool qv_npy_parse_header(const uint8_t *bytes, size_t size, QvNpyHeader *header, GError **error)
{
    if (size < MAGIC_BYTES + 6 || memcmp(bytes, MAGIC, MAGIC_BYTES) != 0)
        return qv_fail(error, QV_ERROR_FAILED, _("it is not a NumPy .npy file"));
    const size_t prefix = bytes[MAGIC_BYTES] == 1 ? MAGIC_BYTES + 4 : MAGIC_BYTES + 6;
    size_t length = 0;
    for (size_t i = prefix; i > MAGIC_BYTES + 2; i--)
        length = length << 8 | bytes[i - 1];
    if (length > size - prefix)
        return qv_fail(error, QV_ERROR_FAILED, _("its NumPy header is cut off or too long"));

    g_autofree char *dictionary = g_strndup((const char *)bytes + prefix, length);
    g_auto(GStrv) type = find(dictionary, "'descr':\\s*'([<>])c(8|16)'");
    g_auto(GStrv) shape = find(dictionary, "'shape':\\s*\\((\\d{1,12}),\\s*(\\d{0,12}),?\\s*\\)");
    g_auto(GStrv) fortran = find(dictionary, "'fortran_order':\\s*True");
    if (!type)
        return qv_fail(error, QV_ERROR_FAILED, _("its array is not complex128 or complex64"));
    if (!shape)
        return qv_fail(error, QV_ERROR_FAILED,
                       _("its array does not have the shape (channels, total)"));
    const bool flat = !shape[2] || !shape[2][0];
    *header = (QvNpyHeader){.rows = flat ? 1 : g_ascii_strtoll(shape[1], NULL, 10),
                            .columns = g_ascii_strtoll(shape[flat ? 1 : 2], NULL, 10),
                            .item_bytes = type[2][0] == '8' ? 8 : 16,
                            .swapped = type[1][0] != NATIVE_ORDER,
                            .fortran = fortran != NULL,
                            .data_offset = (int64_t)(prefix + length)};
    return true;
}
