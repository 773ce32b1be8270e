#include "project/batch.h"

#include "analysis/rhythm/rhythm.h"
#include "base/text.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <sys/resource.h>

QvBatch *qv_batch_new(QvSource *source, QvMix *mix)
{
    QvBatch *batch = g_new0(QvBatch, 1);
    batch->source = qv_source_ref(source);
    batch->mix = qv_mix_ref(mix);
    batch->options =
        (QvExportOptions){.metadata = qv_source_metadata(source), .encoding = QV_ENCODING_AUTO};
    batch->parts = g_array_new(FALSE, FALSE, sizeof(QvPart));
    batch->paths = g_ptr_array_new_with_free_func(g_free);
    batch->exports = g_ptr_array_new_with_free_func((GDestroyNotify)qv_export_free);
    return batch;
}

void qv_batch_free(QvBatch *batch)
{
    if (!batch)
        return;
    g_ptr_array_unref(batch->exports);
    if (batch->made_folder)
        (void)g_rmdir(batch->folder);
    g_free(batch->folder);
    g_ptr_array_unref(batch->paths);
    g_array_unref(batch->parts);
    g_clear_pointer(&batch->onsets_s, g_array_unref);
    qv_mix_unref(batch->mix);
    qv_source_unref(batch->source);
    g_free(batch);
}

void qv_batch_add(QvBatch *batch, QvPart part, const char *path)
{
    g_array_append_val(batch->parts, part);
    g_ptr_array_add(batch->paths, g_strdup(path));
}

void qv_batch_add_stems(QvBatch *batch, const char *folder, const char *extension)
{
    const QvMix *mix = batch->mix;
    batch->folder = g_strdup(folder);
    for (int i = 0; i <= mix->count; i++) {
        const QvLayer *layer = i < mix->count ? &mix->layers[i] : &mix->rest;
        g_autofree char *safe = qv_text_file_name(layer->name);
        g_autofree char *name =
            g_strdup_printf("%0*d %s.%s", mix->count < 99 ? 2 : 4, i + 1, safe, extension);
        g_autofree char *path = g_build_filename(folder, name, NULL);
        qv_batch_add(batch, QV_LAYER(layer->id), path);
    }
}

/* Finds what is wrong with any of the files before time goes into the first. */
static bool check_paths(const QvBatch *batch, GError **error)
{
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (guint i = 0; i < batch->paths->len; i++) {
        const char *path = batch->paths->pdata[i];
        QvContainer container;
        if (!qv_container_choose(&container, path, qv_source_signal(batch->source),
                                 batch->options.metadata, batch->options.encoding, error))
            return false;
        if (!g_hash_table_add(seen, g_canonicalize_filename(path, NULL)))
            return qv_fail_file(error, QV_ERROR_ARGUMENT, path,
                                _("two outputs cannot have the same name"));
    }
    return true;
}

/* Every file stays open until the commit, and there may be more stems than the usual soft limit. */
static void allow_open_files(guint count)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0 && limit.rlim_cur < count + 256) {
        limit.rlim_cur = MIN(limit.rlim_max, count + 256);
        (void)setrlimit(RLIMIT_NOFILE, &limit);
    }
}

static bool prepare(QvBatch *batch, QvProgress *progress, GError **error)
{
    if (!check_paths(batch, error))
        return false;
    allow_open_files(batch->paths->len);
    if (batch->folder && !g_file_test(batch->folder, G_FILE_TEST_IS_DIR)) {
        if (g_mkdir_with_parents(batch->folder, 0777) != 0)
            return qv_fail_errno(error, batch->folder, errno);
        batch->made_folder = true;
    }
    if (batch->mix->settings.kind != QV_TRANSFORM_ADAPTIVE || batch->onsets_s)
        return true;
    batch->onsets_s = qv_onsets_find(qv_source_signal(batch->source), progress, error);
    return batch->onsets_s != NULL;
}

bool qv_batch_write(QvBatch *batch, QvProgress *progress, GError **error)
{
    g_ptr_array_set_size(batch->exports, 0);
    if (!prepare(batch, progress, error))
        return false;
    for (guint i = 0; i < batch->parts->len; i++) {
        if (progress) {
            progress->step = (int)i;
            progress->steps = (int)batch->parts->len;
        }
        g_autoptr(QvSignal) sound =
            qv_render_mix(qv_source_signal(batch->source), batch->mix,
                          g_array_index(batch->parts, QvPart, i), batch->onsets_s);
        QvExport *export =
            qv_export_write(sound, batch->paths->pdata[i], &batch->options, progress, error);
        if (!export)
            return false;
        g_ptr_array_add(batch->exports, export);
    }
    return true;
}

bool qv_batch_commit(QvBatch *batch, GError **error)
{
    for (guint i = 0; i < batch->exports->len; i++)
        if (!qv_export_commit(batch->exports->pdata[i], error))
            return false;
    batch->made_folder = false;
    return true;
}

QvExportReport qv_batch_report(const QvBatch *batch)
{
    QvExportReport all = {0};
    for (guint i = 0; i < batch->exports->len; i++) {
        const QvExportReport *one = qv_export_report(batch->exports->pdata[i]);
        all = (QvExportReport){fmax(all.peak, one->peak), all.clipped + one->clipped, one->rate};
    }
    return all;
}
