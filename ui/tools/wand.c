#include "model/jobs.h"
#include "model/selection.h"
#include "picture/probe.h"
#include "tools/tool.h"

typedef struct {
    GPtrArray *sheets;
    QvWand wand;
    QvShapeSpec spec;
} Search;

static bool search(void *data, QvProgress *progress G_GNUC_UNUSED, GError **error G_GNUC_UNUSED)
{
    Search *job = data;
    job->spec.bitmap = qv_probe_region(job->sheets, &job->wand, &job->spec.rect);
    return true;
}

static void on_found(QvEditor *editor, void *data, const GError *error G_GNUC_UNUSED)
{
    Search *job = data;
    if (!job->spec.bitmap) {
        qv_editor_say(editor, _("There is no sound there to select."));
        return;
    }
    const double back = exp2(-qv_selection_shift(editor, job->spec.subtract));
    job->spec.rect.low_hz *= back;
    job->spec.rect.high_hz *= back;
    job->spec.rect.start_s -= qv_selection_delay(editor, job->spec.subtract);
    job->spec.rect.end_s -= qv_selection_delay(editor, job->spec.subtract);
    qv_selection_apply(editor, &job->spec, _("Magic Wand"));
}

static void free_search(void *data)
{
    Search *job = data;
    g_ptr_array_unref(job->sheets);
    qv_bitmap_unref(job->spec.bitmap);
    g_free(job);
}

static void press(QvTool *tool)
{
    static const QvJobKind KIND = {.work = search, .done = on_found, .free = free_search};
    QvEditor *editor = tool->editor;
    const QvViewport *view = &editor->view;
    if (!editor->shot)
        return;
    const QvLook look = qv_editor_look(editor);
    Search *job = g_new0(Search, 1);
    job->sheets = g_ptr_array_ref(editor->shot->sheets);
    job->spec = (QvShapeSpec){.kind = QV_SHAPE_BITMAP, .subtract = tool->subtract, .strength = 1};
    qv_selection_feather(editor, &job->spec);
    job->wand = (QvWand){view->shown,
                         (int)view->width,
                         {qv_viewport_time(view, tool->x), exp2(qv_viewport_octave(view, tool->y))},
                         g_settings_get_double(editor->preferences, "tolerance"),
                         look.top_db - look.range_db,
                         job->spec.size_s,
                         job->spec.size_octaves};
    qv_job_start(editor, &KIND, job);
}

const QvToolKind QV_TOOL_WAND = {.size = sizeof(QvTool), .cursor = "crosshair", .press = press};
