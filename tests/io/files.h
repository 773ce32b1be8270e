/* Making, changing and converting files in the present test's folder. */
#pragma once

#include "io/export.h"
#include "io/source.h"
#include "support/support.h"

/* Runs a line of shell, which must succeed in silence, and returns what it printed. */
G_GNUC_PRINTF(1, 2) static inline const char *shell(const char *format, ...)
{
    va_list words;
    va_start(words, format);
    g_autofree char *command = g_strdup_vprintf(format, words);
    va_end(words);
    g_autofree char *quoted = g_shell_quote(command);
    g_autofree char *arguments = g_strconcat("-c ", quoted, NULL);
    const TestRun run = test_run("sh", arguments);
    g_assert_cmpstr(run.err, ==, "");
    g_assert_cmpint(run.status, ==, 0);
    return run.out;
}

static inline QvSource *open_named(const char *name)
{
    g_autoptr(GError) error = NULL;
    QvSource *source = qv_source_open(test_path(name), NULL, &error);
    g_assert_no_error(error);
    return source;
}

/* The samples of a file whose warning has `words`, or which has none for NULL. */
static inline QvBuffer *read_named(const char *name, const char *words)
{
    g_autoptr(QvSource) source = open_named(name);
    g_autofree char *warning = qv_source_take_warning(source);
    if (words)
        assert_contains(warning, words);
    else
        g_assert_cmpstr(warning, ==, NULL);
    return test_read_all(qv_source_signal(source));
}

static inline GByteArray *load(const char *name)
{
    char *bytes = NULL;
    size_t size = 0;
    g_assert_true(g_file_get_contents(test_path(name), &bytes, &size, NULL));
    return g_byte_array_new_take((guint8 *)bytes, size);
}

static inline void save(const char *name, const GByteArray *bytes)
{
    test_write_bytes(name, bytes->data, bytes->len);
}

static inline uint8_t *find(const GByteArray *bytes, const char *text)
{
    uint8_t *found = memmem(bytes->data, bytes->len, text, strlen(text));
    g_assert_nonnull(found);
    return found;
}

/* A string literal with zeros in it, as the two arguments `bytes` and `size`. */
#define BYTES(literal) (literal), (sizeof(literal) - 1)

/* Returns the export's last warning, or "". It lasts until the test ends. */
static inline const char *export_named(QvSignal *signal, const char *name, QvExportOptions options)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(QvExport) export = qv_export_write(signal, test_path(name), &options, NULL, &error);
    g_assert_no_error(error);
    g_assert_true(qv_export_commit(export, NULL));
    const GPtrArray *warnings = qv_export_warnings(export);
    char *last = g_strdup(warnings->len > 0 ? warnings->pdata[warnings->len - 1] : "");
    g_test_queue_free(last);
    return last;
}

static inline const char *export_with(QvSignal *signal, const char *name,
                                      const QvMetadata *metadata)
{
    return export_named(signal, name,
                        (QvExportOptions){.metadata = metadata, .encoding = QV_ENCODING_AUTO});
}

static inline const char *convert(const char *from, const char *to)
{
    g_autoptr(QvSource) source = open_named(from);
    return export_with(qv_source_signal(source), to, qv_source_metadata(source));
}
