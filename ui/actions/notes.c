/* Commands that are only for notes. */
#include "actions/actions.h"
#include "model/transport.h"
#include "notes/choose.h"
#include "notes/correct.h"
#include "notes/exchange.h"
#include "notes/finding.h"
#include "notes/places.h"
#include "notes/treat.h"
#include "notes/tune.h"

static void select_melody(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_choose_role(editor, QV_ROLE_MELODY);
}

static void select_bass(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_choose_role(editor, QV_ROLE_BASS);
}

static void select_same(QvEditor *editor, GVariant *any_octave)
{
    qv_choose_same(editor, g_variant_get_boolean(any_octave));
}

static void select_alike(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_choose_alike(editor);
}

static void select_held(QvEditor *editor, QV_NO_PARAMETER)
{
    g_autoptr(GArray) ids = qv_mix_ids_in_layer(qv_editor_mix(editor), editor->layer_id);
    qv_choose_notes(editor, editor->chosen, ids, QV_CHOOSE_ONLY);
}

static void step(QvEditor *editor, GVariant *direction)
{
    qv_choose_next(editor, g_variant_get_int32(direction) < 0 ? -1 : 1, QV_CHOOSE_ONLY);
}

static void extend(QvEditor *editor, GVariant *direction)
{
    qv_choose_next(editor, g_variant_get_int32(direction) < 0 ? -1 : 1, QV_CHOOSE_TOO);
}

static void reset(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_treat_reset(editor);
}

static void make_layer(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_treat_make_layer(editor);
}

static void correct_pitch(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_tune_ask_pitch(editor);
}

static void change_key(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_tune_ask_key(editor);
}

static void add(QvEditor *editor, QV_NO_PARAMETER)
{
    if (editor->pointer.inside)
        qv_correct_add(editor, editor->pointer.x, editor->pointer.y);
    else
        qv_editor_say(editor, _("Point at the note to add, or move the crosshair there with "
                                "Ctrl and the arrow keys."));
}

static void remove_false(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_correct_remove(editor);
}

static void move_octave(QvEditor *editor, GVariant *octaves)
{
    qv_correct_notes(editor, NULL, (QvCorrection){.semitones = 12 * g_variant_get_int32(octaves)},
                     NULL);
}

/* At the pointer if that is on a selected note, and else at the playhead. */
static void split(QvEditor *editor, QV_NO_PARAMETER)
{
    const bool pointed =
        editor->pointer.inside &&
        qv_ids_have(editor->chosen,
                    qv_places_outlined_at(editor, editor->pointer.x, editor->pointer.y));
    qv_correct_split(editor, pointed ? qv_viewport_time(&editor->view, editor->pointer.x)
                                     : editor->transport->position_s);
}

static void join(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_correct_join(editor);
}

static void fit(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_places_fit(editor);
}

static void find(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_finding_start(editor);
}

static void export_notes(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_exchange_export_notes(editor);
}

static void import_notes(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_exchange_import_notes(editor);
}

const QvCommand QV_NOTE_COMMANDS[] = {
    {"select-melody", QV_WITH_NOTES, select_melody, NULL, NULL},
    {"select-bass", QV_WITH_NOTES, select_bass, NULL, NULL},
    {"select-same", QV_WITH_CHOSEN, select_same, "b", NULL},
    {"select-alike", QV_WITH_CHOSEN, select_alike, NULL, NULL},
    {"select-held", QV_WITH_LAYER, select_held, NULL, NULL},
    {"step-note", QV_WITH_NOTES, step, "i", NULL},
    {"extend-notes", QV_WITH_NOTES, extend, "i", NULL},
    {"reset-notes", QV_WITH_EDITED, reset, NULL, NULL},
    {"make-layer", QV_WITH_CHOSEN, make_layer, NULL, NULL},
    {"correct-pitch", QV_WITH_NOTES, correct_pitch, NULL, NULL},
    {"change-key", QV_WITH_NOTES, change_key, NULL, NULL},
    {"add-note", QV_WITH_DOCUMENT, add, NULL, NULL},
    {"remove-notes", QV_WITH_CHOSEN, remove_false, NULL, NULL},
    {"move-octave", QV_WITH_CHOSEN, move_octave, "i", NULL},
    {"split-notes", QV_WITH_CHOSEN, split, NULL, NULL},
    {"join-notes", QV_WITH_CHOSEN, join, NULL, NULL},
    {"fit-notes", QV_WITH_NOTES, fit, NULL, NULL},
    {"find-notes", QV_WITH_UNFOUND, find, NULL, NULL},
    {"export-notes", QV_WITH_NOTES, export_notes, NULL, NULL},
    {"import-notes", QV_WITH_DOCUMENT, import_notes, NULL, NULL},
    {0},
};
