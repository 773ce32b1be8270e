#include "io/memo.h"

#include "base/order.h"

#include <glib/gstdio.h>
#include <zlib.h>

#define TRIM_EVERY_BYTES (QV_MEMO_BUDGET_BYTES / 16)

char *qv_memo_folder(void)
{
    return g_build_filename(g_get_user_cache_dir(), "qanvas", "memos", NULL);
}

static char *path_of(const char *stamp, const char *name, const char *type)
{
    GStatBuf program = {0};
    (void)g_stat("/proc/self/exe", &program);
    g_autofree char *key =
        g_strdup_printf("%s %jd %jd %s %s %s", QV_VERSION, (intmax_t)program.st_size,
                        (intmax_t)program.st_mtime, stamp, name, type);
    g_autofree char *digest = g_compute_checksum_for_string(G_CHECKSUM_SHA256, key, -1);
    g_autofree char *folder = qv_memo_folder();
    return g_build_filename(folder, digest, NULL);
}

/* A file is the serialised value and then its CRC, since nothing is flushed to disk. */
GVariant *qv_memo_load(const char *stamp, const char *name, const char *type)
{
    g_autofree char *path = stamp ? path_of(stamp, name, type) : NULL;
    g_autofree char *bytes = NULL;
    size_t size = 0;
    uint32_t sum = 0;
    if (!path || !g_file_get_contents(path, &bytes, &size, NULL) || size <= sizeof sum)
        return NULL;
    size -= sizeof sum;
    memcpy(&sum, bytes + size, sizeof sum);
    if (sum != crc32_z(0, (const Bytef *)bytes, size))
        return NULL;
    (void)g_utime(path, NULL);
    g_autoptr(GBytes) data = g_bytes_new_take(g_steal_pointer(&bytes), size);
    return g_variant_ref_sink(g_variant_new_from_bytes(G_VARIANT_TYPE(type), data, TRUE));
}

void qv_memo_store(const char *stamp, const char *name, GVariant *value)
{
    static _Atomic int64_t untrimmed_bytes = TRIM_EVERY_BYTES;
    g_autoptr(GVariant) held = g_variant_ref_sink(value);
    g_autofree char *folder = qv_memo_folder();
    const size_t size = g_variant_get_size(held);
    if (!stamp || size > QV_MEMO_BUDGET_BYTES / 4 || g_mkdir_with_parents(folder, 0700) != 0)
        return;
    g_autofree char *bytes = g_malloc(size + sizeof(uint32_t));
    g_variant_store(held, bytes);
    const uint32_t sum = (uint32_t)crc32_z(0, (const Bytef *)bytes, size);
    memcpy(bytes + size, &sum, sizeof sum);
    g_autofree char *path = path_of(stamp, name, g_variant_get_type_string(held));
    (void)g_file_set_contents_full(path, bytes, (gssize)(size + sizeof sum),
                                   G_FILE_SET_CONTENTS_NONE, 0600, NULL);
    untrimmed_bytes += (int64_t)size;
    if (untrimmed_bytes >= TRIM_EVERY_BYTES) {
        untrimmed_bytes = 0;
        qv_memo_trim(QV_MEMO_BUDGET_BYTES - TRIM_EVERY_BYTES);
    }
}

typedef struct {
    char *path;
    int64_t bytes;
    double used_s;
} File;

static int by_latest_use(const void *a, const void *b)
{
    return qv_order(((const File *)b)->used_s, ((const File *)a)->used_s);
}

void qv_memo_trim(int64_t budget_bytes)
{
    g_autofree char *folder = qv_memo_folder();
    g_autoptr(GDir) entries = g_dir_open(folder, 0, NULL);
    g_autoptr(GArray) files = g_array_new(FALSE, FALSE, sizeof(File));
    for (const char *name = NULL; entries && (name = g_dir_read_name(entries));) {
        GStatBuf status = {0};
        char *path = g_build_filename(folder, name, NULL);
        (void)g_lstat(path, &status);
        const File file = {path, status.st_size,
                           (double)status.st_mtim.tv_sec + (double)status.st_mtim.tv_nsec / 1e9};
        g_array_append_val(files, file);
    }
    g_array_sort(files, by_latest_use);
    for (guint i = 0; i < files->len; i++) {
        const File *file = &g_array_index(files, File, i);
        budget_bytes -= file->bytes;
        if (budget_bytes < 0)
            (void)g_unlink(file->path);
        g_free(file->path);
    }
}
