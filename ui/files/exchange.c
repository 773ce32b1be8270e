/* Files for and from other programs: beats, onsets and mask pictures. */
#include "files/dialogs.h"
#include "files/files.h"
#include "mask/mask-file.h"
#include "model/jobs.h"
#include "model/selection.h"
#include "render/shares.h"
#include "score/files.h"

typedef struct {
    char *path;
    GArray *times_s; /* for beats or onsets */
    QvMask *mask;    /* for a picture */
    QvRect rect;
} Exchange;

static void clear_exchange(void *data)
{
    Exchange *exchange = data;
    g_free(exchange->path);
    g_clear_pointer(&exchange->times_s, g_array_unref);
    qv_mask_unref(exchange->mask);
}

static void release_exchange(void *exchange)
{
    g_rc_box_release_full(exchange, clear_exchange);
}

static bool write_file(void *data, QvProgress *progress G_GNUC_UNUSED, GError **error)
{
    const Exchange *exchange = data;
    if (exchange->mask)
        return qv_mask_save(exchange->mask, exchange->rect, exchange->path, error);
    return qv_times_save_labels(exchange->times_s, exchange->path, error);
}

static void on_written(QvEditor *editor, void *data, const GError *error)
{
    g_autofree char *name = g_filename_display_basename(((Exchange *)data)->path);
    if (error)
        qv_dialog_error(editor, _("Cannot Export"), error);
    else
        qv_editor_say(editor, _("Exported “%s”"), name);
}

static void write_to(QvEditor *editor, const char *path, void *data)
{
    static const QvJobKind KIND = {
        .lasting = true, .work = write_file, .done = on_written, .free = release_exchange};
    ((Exchange *)data)->path = g_strdup(path);
    qv_job_start(editor, &KIND, g_rc_box_acquire(data));
}

static void choose_and_write(QvEditor *editor, Exchange *exchange, const char *title,
                             const char *content, const char *extension)
{
    const char *const suffixes[] = {extension, NULL};
    g_autofree char *stem = qv_editor_name(editor);
    g_autofree char *name = g_strdup_printf("%s (%s).%s", stem, content, extension);
    g_autofree char *kind = g_ascii_strup(extension, -1);
    qv_dialog_choose(editor,
                     &(QvChooser){title, GTK_FILE_CHOOSER_ACTION_SAVE, kind, suffixes, name, NULL},
                     write_to, exchange, release_exchange);
}

void qv_exchange_export_times(QvEditor *editor, const char *what)
{
    const bool beats = g_str_equal(what, "beats");
    GArray *times_s = !editor->rhythm ? NULL : beats ? editor->beats_s : editor->rhythm->onsets_s;
    if (!times_s || times_s->len == 0) {
        qv_editor_say(editor, "%s",
                      times_s ? _("None were found in this recording.")
                              : _("They are still being looked for."));
        return;
    }
    Exchange *exchange = g_rc_box_new0(Exchange);
    exchange->times_s = g_array_ref(times_s);
    choose_and_write(editor, exchange, _("Export Labels"), beats ? _("beats") : _("onsets"), "txt");
}

static Exchange *new_picture_exchange(const QvEditor *editor)
{
    Exchange *exchange = g_rc_box_new0(Exchange);
    exchange->rect = qv_picture_rect(qv_editor_signal(editor), &qv_editor_mix(editor)->settings);
    return exchange;
}

void qv_exchange_export_mask(QvEditor *editor)
{
    Exchange *exchange = new_picture_exchange(editor);
    exchange->mask = qv_mix_new_layer_mask(qv_editor_signal(editor), qv_editor_mix(editor),
                                           qv_editor_layer(editor), qv_editor_layer(editor)->mask);
    choose_and_write(editor, exchange, _("Export Mask"), _("mask"), "png");
}

static bool read_picture(void *data, QvProgress *progress G_GNUC_UNUSED, GError **error)
{
    Exchange *exchange = data;
    exchange->mask = qv_mask_load(exchange->path, exchange->rect, error);
    return exchange->mask != NULL;
}

static void on_read(QvEditor *editor, void *data, const GError *error)
{
    const Exchange *exchange = data;
    if (error) {
        qv_dialog_error(editor, _("Cannot Import the Mask"), error);
        return;
    }
    g_autofree char *name = g_filename_display_basename(exchange->path);
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    QvLayer *layer = qv_mix_layer(draft, editor->layer_id);
    if (layer->mask && layer->mask->count == 0)
        qv_layer_set_mask(layer, exchange->mask);
    else
        layer = qv_selection_new_layer(editor, draft, name, exchange->mask);
    if (layer)
        qv_editor_commit(editor, draft, layer->id, _("Import Mask"), NULL);
}

static void read_from(QvEditor *editor, const char *path, void *data G_GNUC_UNUSED)
{
    static const QvJobKind KIND = {
        .title = N_("Importing"), .work = read_picture, .done = on_read, .free = release_exchange};
    Exchange *exchange = new_picture_exchange(editor);
    exchange->path = g_strdup(path);
    qv_job_start(editor, &KIND, exchange);
}

void qv_exchange_import_mask(QvEditor *editor)
{
    static const char *const SUFFIXES[] = {"png", "jpg", "jpeg", "tif", "tiff", "bmp", "gif", NULL};
    qv_dialog_choose(editor,
                     &(QvChooser){_("Import Mask"), GTK_FILE_CHOOSER_ACTION_OPEN, _("Pictures"),
                                  SUFFIXES, NULL, NULL},
                     read_from, NULL, NULL);
}
