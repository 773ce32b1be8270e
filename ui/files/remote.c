#include "files/remote.h"

#include "base/text.h"
#include "io/atomic-file.h"

#include <errno.h>
#include <glib/gstdio.h>

#define CHUNK_BYTES (1 << 18)
#define KEY_DIGITS 16
#define ATTRIBUTES "standard::size,standard::display-name,time::modified,etag::value"

GFile *qv_location_file(const char *location)
{
    return g_file_test(location, G_FILE_TEST_EXISTS) ? g_file_new_for_path(location)
                                                     : g_file_new_for_commandline_arg(location);
}

/* For messages, so without any password. */
static char *shown_name(GFile *file)
{
    g_autofree char *text = g_file_get_uri(file);
    g_autoptr(GUri) uri =
        g_uri_parse(text, G_URI_FLAGS_HAS_PASSWORD | G_URI_FLAGS_PARSE_RELAXED, NULL);
    g_autofree char *hidden =
        uri ? g_uri_to_string_partial(uri, G_URI_HIDE_PASSWORD) : g_strdup(text);
    g_autofree char *plain = g_uri_unescape_string(hidden, NULL);
    return g_utf8_make_valid(plain ? plain : hidden, -1);
}

static bool fail(GFile *file, const GError *cause, GError **error)
{
    g_autofree char *name = shown_name(file);
    g_autofree char *scheme = g_file_get_uri_scheme(file);
    if (scheme && g_error_matches(cause, G_IO_ERROR, G_IO_ERROR_NOT_SUPPORTED))
        return qv_fail(error, QV_ERROR_FAILED,
                       _("%s: this computer cannot read “%s:” addresses. Copy the file to a local "
                         "folder, and open it there."),
                       name, scheme);
    if (g_error_matches(cause, G_IO_ERROR, G_IO_ERROR_NOT_MOUNTED))
        return qv_fail(error, QV_ERROR_FAILED,
                       _("%s: that place is not connected. Open it in the file manager first."),
                       name);
    return qv_fail(error, QV_ERROR_FAILED, "%s: %s", name, cause->message);
}

/* Each version of each file has a folder, so that a new version spoils no project of the old. */
static char *copy_path(GFile *file, GFileInfo *info)
{
    g_autofree char *uri = g_file_get_uri(file);
    const char *tag = g_file_info_get_attribute_string(info, G_FILE_ATTRIBUTE_ETAG_VALUE);
    g_autofree char *version =
        g_strdup_printf("%s %s %" G_GUINT64_FORMAT " %" G_GUINT64_FORMAT, uri, tag ? tag : "",
                        g_file_info_get_attribute_uint64(info, G_FILE_ATTRIBUTE_STANDARD_SIZE),
                        g_file_info_get_attribute_uint64(info, G_FILE_ATTRIBUTE_TIME_MODIFIED));
    g_autofree char *key = g_compute_checksum_for_string(G_CHECKSUM_SHA256, version, -1);
    key[KEY_DIGITS] = '\0';
    const char *shown =
        g_file_info_get_attribute_string(info, G_FILE_ATTRIBUTE_STANDARD_DISPLAY_NAME);
    g_autofree char *name = qv_text_file_name(shown ? shown : _("recording"));
    return g_build_filename(g_get_user_data_dir(), "qanvas", "copies", key, name, NULL);
}

static bool copy_stream(GFile *file, GInputStream *stream, double size, const char *path,
                        QvProgress *progress, GError **error)
{
    g_autoptr(QvAtomicFile) copy = qv_atomic_file_open(path, error);
    g_autofree char *chunk = g_malloc(CHUNK_BYTES);
    for (double done = 0; copy;) {
        g_autoptr(GError) cause = NULL;
        const gssize count = g_input_stream_read(stream, chunk, CHUNK_BYTES, NULL, &cause);
        if (count < 0)
            return fail(file, cause, error);
        if (count == 0 || !qv_atomic_file_write(copy, chunk, count))
            return qv_atomic_file_commit(copy, error);
        done += (double)count;
        if (!qv_progress_report(progress, size > 0 ? fmin(done / size, 1) : 0, error))
            return false;
    }
    return false;
}

char *qv_remote_fetch(GFile *file, QvProgress *progress, GError **error)
{
    g_autoptr(GError) cause = NULL;
    g_autoptr(GFileInfo) info =
        g_file_query_info(file, ATTRIBUTES, G_FILE_QUERY_INFO_NONE, NULL, &cause);
    g_autoptr(GFileInputStream) stream = info ? g_file_read(file, NULL, &cause) : NULL;
    if (!stream) {
        fail(file, cause, error);
        return NULL;
    }
    g_autofree char *path = copy_path(file, info);
    g_autofree char *folder = g_path_get_dirname(path);
    if (g_mkdir_with_parents(folder, 0700) != 0) {
        qv_fail_errno(error, folder, errno);
        return NULL;
    }
    const double size =
        (double)g_file_info_get_attribute_uint64(info, G_FILE_ATTRIBUTE_STANDARD_SIZE);
    if (copy_stream(file, G_INPUT_STREAM(stream), size, path, progress, error))
        return g_steal_pointer(&path);
    g_rmdir(folder);
    return NULL;
}

void qv_remote_reject(GFile *file, const char *copy, GError *error)
{
    g_autofree char *folder = g_path_get_dirname(copy);
    g_autofree char *local = g_filename_display_name(copy);
    g_autofree char *name = shown_name(file);
    GString *message = g_string_new(error->message);
    g_string_replace(message, local, name, 1);
    g_free(error->message);
    error->message = g_string_free(message, FALSE);
    g_unlink(copy);
    g_rmdir(folder);
}
