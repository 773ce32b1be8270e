#include "notes/treat.h"

#include "base/text.h"
#include "document/corrections.h"
#include "model/selection.h"

double qv_treat_value(const QvTreatment *treatment, QvTreat what)
{
    const double values[] = {treatment->semitones,     treatment->gain_db,
                             treatment->move_s,        treatment->mute,
                             treatment->less_drift,    treatment->less_vibrato,
                             treatment->keep_formants, treatment->formant_semitones};
    return values[what];
}

/* Rounding keeps sums of tenths from ending a hair away from zero, which would stay an edit. */
static double sum(double a, double b)
{
    return round((a + b) * 1e6) / 1e6 + 0.0;
}

static QvTreatment changed(QvTreatment treatment, QvTreat what, double value)
{
    switch (what) {
    case QV_TREAT_SEMITONES:
        treatment.semitones = sum(treatment.semitones, value);
        break;
    case QV_TREAT_GAIN:
        treatment.gain_db = sum(treatment.gain_db, value);
        break;
    case QV_TREAT_MOVE:
        treatment.move_s = sum(treatment.move_s, value);
        break;
    case QV_TREAT_MUTE:
        treatment.mute = value != 0;
        break;
    case QV_TREAT_DRIFT:
        treatment.less_drift = value;
        break;
    case QV_TREAT_VIBRATO:
        treatment.less_vibrato = value;
        break;
    case QV_TREAT_KEEP_FORMANTS:
        treatment.keep_formants = value != 0;
        break;
    case QV_TREAT_FORMANTS:
        treatment.formant_semitones = value;
        break;
    }
    return treatment;
}

/* As much of a move as keeps every note inside the recording. */
static double allowed_move_s(const QvEditor *editor, const GArray *notes, double move_s)
{
    for (guint i = 0; i < notes->len; i++) {
        const QvMixNote *note = &g_array_index(notes, QvMixNote, i);
        move_s = qv_clamp(move_s, fmin(-note->note->start_s - note->move_s, 0),
                          fmax(editor->view.limits.end_s - note->note->end_s - note->move_s, 0));
    }
    return move_s;
}

void qv_treat_notes(QvEditor *editor, const QvMix *base, QvTreat what, double value,
                    const void *gesture)
{
    static const char *const LABELS[] = {N_("Transpose"),     N_("Gain"),    N_("Move in Time"),
                                         N_("Mute"),          N_("Drift"),   N_("Vibrato"),
                                         N_("Keep Formants"), N_("Formants")};
    const QvMix *mix = qv_editor_mix(editor);
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    g_autoptr(GArray) notes = qv_mix_notes_of(base ? base : mix, editor->chosen);
    const double allowed = what == QV_TREAT_MOVE ? allowed_move_s(editor, notes, value) : value;
    bool differs = false;
    for (guint i = 0; i < notes->len; i++) {
        const QvMixNote *note = &g_array_index(notes, QvMixNote, i);
        const QvTreatment treatment = changed(*note->treatment, what, allowed);
        QvMixNote before, after;
        qv_mix_treat_note(draft, note->id, &treatment);
        differs = differs ||
                  (qv_mix_note(mix, note->id, &before) && qv_mix_note(draft, note->id, &after) &&
                   qv_treat_value(before.treatment, what) != qv_treat_value(after.treatment, what));
    }
    if (differs)
        qv_editor_commit(editor, draft, editor->layer_id, _(LABELS[what]), gesture);
}

static bool is_edited(const QvTreatment *treatment)
{
    return !qv_treatment_is_neutral(treatment);
}

static bool is_unmuted(const QvTreatment *treatment)
{
    return !treatment->mute;
}

static bool any(const QvEditor *editor, bool (*test)(const QvTreatment *treatment))
{
    QvMixNote note;
    for (guint i = 0; i < editor->chosen->len; i++)
        if (qv_mix_note(qv_editor_mix(editor), g_array_index(editor->chosen, int, i), &note) &&
            test(note.treatment))
            return true;
    return false;
}

bool qv_chosen_are_edited(const QvEditor *editor)
{
    return any(editor, is_edited);
}

bool qv_chosen_are_muted(const QvEditor *editor)
{
    return qv_editor_has_chosen(editor) && !any(editor, is_unmuted);
}

/* A copy was never played, so it goes. */
void qv_treat_reset(QvEditor *editor)
{
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    g_autoptr(GArray) notes = qv_mix_notes_of(qv_editor_mix(editor), editor->chosen);
    g_autoptr(GArray) copies = g_array_new(FALSE, FALSE, sizeof(int));
    for (guint i = 0; i < notes->len; i++) {
        const QvMixNote *note = &g_array_index(notes, QvMixNote, i);
        if (qv_mix_note_is_copy(note))
            g_array_append_val(copies, note->id);
        else
            qv_mix_treat_note(draft, note->id, NULL);
    }
    if (copies->len > 0)
        qv_mix_delete_notes(draft, copies);
    qv_editor_commit(editor, draft, editor->layer_id, _("Reset Notes"), NULL);
}

void qv_treat_copy(QvEditor *editor, const GArray *ids, double later_s)
{
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    g_autoptr(GArray) copies = g_array_new(FALSE, FALSE, sizeof(int));
    for (guint i = 0; i < ids->len; i++) {
        const int id = qv_mix_copy_note(draft, g_array_index(ids, int, i), later_s);
        if (id)
            g_array_append_val(copies, id);
    }
    if (copies->len == 0)
        return;
    qv_editor_commit(editor, draft, editor->layer_id, _("Copy Notes"), NULL);
    qv_editor_choose(editor, copies);
}

void qv_treat_make_layer(QvEditor *editor)
{
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    QvMixNote first;
    if (!qv_mix_note(draft, g_array_index(editor->chosen, int, 0), &first))
        return;
    const double hz = first.note->pitch_hz * exp2(first.semitones / 12);
    const QvShortText name = qv_pitch_name((int)lround(qv_pitch_key(hz, draft->tuning_hz)));
    const char *const roles[] = {[QV_ROLE_MELODY] = _("Melody"), [QV_ROLE_BASS] = _("Bass")};
    const QvLayer *layer = qv_selection_new_layer(
        editor, draft, editor->chosen->len == 1 ? name.text : roles[editor->role], NULL);
    if (!layer)
        return;
    const int id = layer->id;
    qv_mix_assign_notes(draft, editor->chosen, id);
    qv_editor_commit(editor, draft, id, _("Make Layer"), NULL);
    qv_editor_select_layer(editor, id);
}
