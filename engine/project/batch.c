#include "project/batch.h"

#include "analysis/rhythm/rhythm.h"
#include "base/text.h"
#include "shift/shift.h"

#include <errno.h>
#include <glib/gstdio.h>
#include <sys/resource.h>

typedef struct {
    QvPart part;
    QvSignal *signal; /* in place of the part, or NULL */
} Item;

static void clear_item(void *item)
{
    qv_signal_unref(((Item *)item)->signal);
    g_clear_pointer(&((Item *)item)->part.note_ids, g_array_unref);
}

QvBatch *qv_batch_new(QvSource *source, QvMix *mix)
{
    QvBatch *batch = g_new0(QvBatch, 1);
    batch->source = qv_source_ref(source);
    batch->mix = qv_mix_ref(mix);
    batch->options =
        (QvExportOptions){.metadata = qv_source_metadata(source), .encoding = QV_ENCODING_AUTO};
    batch->speed = 1;
    batch->end = qv_source_signal(source)->frames;
    batch->items = g_array_new(FALSE, FALSE, sizeof(Item));
    g_array_set_clear_func(batch->items, clear_item);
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
    g_array_unref(batch->items);
    g_clear_pointer(&batch->onsets_s, g_array_unref);
    qv_mix_unref(batch->mix);
    qv_source_unref(batch->source);
    g_free(batch);
}

void qv_batch_add(QvBatch *batch, QvPart part, const char *path)
{
    const Item item = {.part = part};
    if (part.note_ids)
        g_array_ref(part.note_ids);
    g_array_append_val(batch->items, item);
    g_ptr_array_add(batch->paths, g_strdup(path));
}

void qv_batch_add_signal(QvBatch *batch, QvSignal *signal, const char *path)
{
    qv_batch_add(batch, QV_RESULT, path);
    g_array_index(batch->items, Item, batch->items->len - 1).signal = qv_signal_ref(signal);
}

/* Some file systems take no notice of case. */
static gboolean same_name(const void *a, const void *b)
{
    return g_ascii_strcasecmp(a, b) == 0;
}

char *qv_batch_name_stem(QvBatch *batch, const char *folder, const char *name,
                         const char *extension)
{
    g_autofree char *safe = qv_text_file_name(name);
    g_autofree char *start = g_build_filename(folder, safe, NULL);
    if (!batch->folder)
        batch->folder = g_strdup(folder);
    char *path = g_strdup_printf("%s.%s", start, extension);
    for (int number = 2; g_ptr_array_find_with_equal_func(batch->paths, path, same_name, NULL);
         number++) {
        g_free(path);
        path = g_strdup_printf("%s %d.%s", start, number, extension);
    }
    return path;
}

bool qv_batch_check_replace(const QvBatch *batch, GError **error)
{
    for (guint i = 0; i < batch->paths->len; i++)
        if (!qv_source_check_replace(batch->source, batch->paths->pdata[i], error))
            return false;
    return true;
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
                                 batch->options.metadata, batch->options.encoding, error) ||
            !qv_container_fit_bitrate(&container, path, batch->options.bitrate_kbps, error))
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

typedef struct {
    QvSignal signal;
    int64_t start;
} Passage;

static void passage_read(QvSignal *signal, int64_t start, const QvBuffer *out)
{
    qv_signal_read(signal->input, ((Passage *)signal)->start + start, out);
}

/* The batch's frames of a sound that stands for the whole source, at whatever speed. */
static QvSignal *new_passage(const QvBatch *batch, QvSignal *sound)
{
    static const QvSignalClass KIND = {.read = passage_read};
    Passage *passage = qv_signal_alloc(&KIND, sizeof *passage, sound);
    passage->start = llround((double)batch->start / batch->speed);
    passage->signal.frames = qv_stretched_frames(batch->end - batch->start, batch->speed);
    return &passage->signal;
}

static QvExport *write_item(const QvBatch *batch, guint index, QvExportOptions options,
                            QvProgress *progress, GError **error)
{
    const Item *item = &g_array_index(batch->items, Item, index);
    QvSignal *source = qv_source_signal(batch->source);
    if (progress) {
        progress->step = (int)index;
        progress->steps = (int)batch->items->len;
    }
    g_autoptr(QvSignal) made = item->signal
                                   ? qv_signal_ref(item->signal)
                                   : qv_render_mix(source, batch->mix, item->part, batch->onsets_s);
    g_autoptr(QvSignal) sound =
        qv_stretched_new(made, batch->speed, NULL, batch->mix->settings.fft);
    g_autoptr(QvMetadata) stretched = NULL;
    if (batch->end - batch->start < source->frames) {
        g_autoptr(QvSignal) passage = new_passage(batch, sound);
        return qv_export_write(passage, batch->paths->pdata[index], &options, progress, error);
    }
    if (options.metadata && sound->frames != source->frames && source->frames > 0) {
        stretched =
            qv_metadata_stretch(options.metadata, (double)sound->frames / (double)source->frames);
        options.metadata = stretched;
    }
    return qv_export_write(sound, batch->paths->pdata[index], &options, progress, error);
}

bool qv_batch_write(QvBatch *batch, QvProgress *progress, GError **error)
{
    g_ptr_array_set_size(batch->exports, 0);
    if (!prepare(batch, progress, error))
        return false;
    QvExportOptions options = batch->options;
    for (guint i = 0; i < batch->items->len; i++) {
        QvExport *export = write_item(batch, i, options, progress, error);
        if (!export)
            return false;
        g_ptr_array_add(batch->exports, export);
        options.gain_db = qv_export_report(export)->gain_db;
    }
    /* Those written before the loudest come down to its gain. */
    options.no_clip = false;
    for (guint i = 0; i < batch->items->len; i++) {
        if (qv_export_report(batch->exports->pdata[i])->gain_db == options.gain_db)
            continue;
        qv_export_free(batch->exports->pdata[i]);
        batch->exports->pdata[i] = write_item(batch, i, options, progress, error);
        if (!batch->exports->pdata[i])
            return false;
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
        all = (QvExportReport){fmax(all.peak, one->peak), all.clipped + one->clipped, one->rate,
                               one->gain_db};
    }
    return all;
}

char *qv_batch_warnings(const QvBatch *batch)
{
    g_autoptr(GString) text = g_string_new(NULL);
    for (guint i = 0; i < batch->exports->len; i++) {
        const GPtrArray *warnings = qv_export_warnings(batch->exports->pdata[i]);
        for (guint k = 0; k < warnings->len; k++)
            g_string_append_printf(text, "\n%s", (const char *)warnings->pdata[k]);
    }
    return text->len > 0 ? g_strdup(text->str + 1) : NULL;
}
