/* Commands that change the mix. */
#include "actions/actions.h"
#include "document/layer-notes.h"
#include "document/mix-notes.h"
#include "files/dialogs.h"
#include "mask/blur.h"
#include "mask/mask-file.h"
#include "model/jobs.h"
#include "model/presets.h"
#include "model/selection.h"
#include "panels/panels.h"

static void undo(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_editor_undo(editor);
}

static void redo(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_editor_redo(editor);
}

typedef struct {
    QvMask *before, *after;
    QvRect limits;
    QvShapeSpec size;
} Feathering;

static bool blur(void *data, QvProgress *progress G_GNUC_UNUSED, GError **error)
{
    Feathering *job = data;
    job->after = qv_mask_new_feathered(job->before, job->limits, job->size.size_s,
                                       job->size.size_octaves, error);
    return job->after != NULL;
}

static void on_blurred(QvEditor *editor, void *data, const GError *error)
{
    const Feathering *job = data;
    if (error)
        qv_dialog_error(editor, _("Cannot Feather"), error);
    else if (qv_editor_layer(editor)->mask == job->before && job->after != job->before)
        qv_selection_replace(editor, job->after, _("Feather"));
}

static void free_feathering(void *data)
{
    qv_mask_unref(((Feathering *)data)->before);
    qv_mask_unref(((Feathering *)data)->after);
    g_free(data);
}

static void feather(QvEditor *editor, QV_NO_PARAMETER)
{
    static const QvJobKind KIND = {
        .title = N_("Feathering"), .work = blur, .done = on_blurred, .free = free_feathering};
    g_autoptr(GArray) held = qv_mix_ids_in_layer(qv_editor_mix(editor), editor->layer_id);
    if (held->len > 0) {
        qv_editor_say(editor, _("A layer of notes has no painted edge to feather."));
        return;
    }
    Feathering *job = g_new0(Feathering, 1);
    job->before = qv_mask_ref(qv_editor_layer(editor)->mask);
    job->limits = qv_picture_rect(qv_editor_signal(editor), &qv_editor_mix(editor)->settings);
    qv_selection_feather(editor, &job->size);
    qv_job_start(editor, &KIND, job);
}

static void new_layer(QvEditor *editor, QV_NO_PARAMETER)
{
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    const QvLayer *layer = qv_selection_new_layer(editor, draft, NULL, NULL);
    if (!layer)
        return;
    qv_editor_choose(editor, NULL);
    qv_editor_commit(editor, draft, layer->id, _("New Layer"), NULL);
}

/* The rest is at the index after the last layer. */
static int id_at(const QvMix *mix, int index)
{
    return index < mix->count ? mix->layers[MAX(index, 0)].id : QV_REST_ID;
}

static void delete_layer(QvEditor *editor, QV_NO_PARAMETER)
{
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    const int index = qv_mix_index(draft, editor->layer_id);
    qv_mix_remove(draft, index);
    qv_editor_commit(editor, draft, id_at(draft, index), _("Delete Layer"), NULL);
}

static void reorder(QvEditor *editor, int step)
{
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    const int index = qv_mix_index(draft, editor->layer_id);
    qv_mix_move(draft, index, index + step);
    qv_editor_commit(editor, draft, editor->layer_id, _("Reorder Layers"), NULL);
}

static void raise_layer(QvEditor *editor, QV_NO_PARAMETER)
{
    reorder(editor, -1);
}

static void lower_layer(QvEditor *editor, QV_NO_PARAMETER)
{
    reorder(editor, 1);
}

static void merge_layer(QvEditor *editor, QV_NO_PARAMETER)
{
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    const int index = qv_mix_index(draft, editor->layer_id);
    const QvLayer *upper = &draft->layers[index], *lower = upper + 1;
    if (upper->semitones != lower->semitones || upper->gain_db != lower->gain_db ||
        upper->mute != lower->mute || upper->solo != lower->solo)
        qv_editor_say(editor,
                      _("The merged layer has the gain, pitch and muting of the lower one."));
    qv_mix_merge_down(draft, index);
    qv_editor_commit(editor, draft, id_at(draft, index), _("Merge Layers"), NULL);
}

static void step_layer(QvEditor *editor, GVariant *step)
{
    const QvMix *mix = qv_editor_mix(editor);
    const int index = qv_mix_index(mix, editor->layer_id);
    qv_editor_select_layer(
        editor, id_at(mix, (index < 0 ? mix->count : index) + g_variant_get_int32(step)));
}

static void set_beat_level(QvEditor *editor, GVariant *doublings)
{
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    draft->beat_doublings = CLAMP(g_variant_get_int32(doublings), -1, 1);
    if (draft->beat_doublings != qv_editor_mix(editor)->beat_doublings)
        qv_editor_commit(editor, draft, editor->layer_id, _("Tempo"), NULL);
}

static void choose_preset(QvEditor *editor, GVariant *id)
{
    const QvPreset *preset = qv_preset_find(g_variant_get_string(id, NULL));
    const QvSettings settings = qv_preset_settings(preset, qv_editor_signal(editor)->rate);
    qv_transform_apply(editor, &settings, NULL);
}

static void show_transform(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_transform_dialog_show(editor);
}

const QvCommand QV_EDIT_COMMANDS[] = {
    {"undo", QV_WITH_UNDO, undo, NULL, NULL},
    {"redo", QV_WITH_REDO, redo, NULL, NULL},
    {"feather", QV_WITH_LAYER, feather, NULL, NULL},
    {"new-layer", QV_WITH_DOCUMENT, new_layer, NULL, NULL},
    {"delete-layer", QV_WITH_LAYER, delete_layer, NULL, NULL},
    {"raise-layer", QV_WITH_LAYER_ABOVE, raise_layer, NULL, NULL},
    {"lower-layer", QV_WITH_LAYER_BELOW, lower_layer, NULL, NULL},
    {"merge-layer", QV_WITH_LAYER_BELOW, merge_layer, NULL, NULL},
    {"step-layer", QV_WITH_DOCUMENT, step_layer, "i", NULL},
    {"beat-level", QV_WITH_BEATS, set_beat_level, "i", "0"},
    {"preset", QV_WITH_DOCUMENT, choose_preset, "s", "''"},
    {"transform", QV_WITH_DOCUMENT, show_transform, NULL, NULL},
    {0},
};
