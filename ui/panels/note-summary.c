/* What the window tells of the notes as a whole: how many, and in what key;
 * and the sensitivity, which decides how many count. */
#include "base/hash.h"
#include "document/corrections.h"
#include "document/retune.h"
#include "model/describe.h"
#include "notes/finding.h"
#include "panels/panels.h"

typedef struct {
    QvEditor *editor;
    GtkLabel *text;
    GtkWidget *resume, *tuning_buttons, *sensitivity_box;
    GtkAdjustment *sensitivity;
    uint64_t basis; /* of `scale` */
    QvTonality scale;
    bool updating;
} Summary;

/* The key takes a walk through all the notes, which most edits should not wait for. */
static QvTonality scale_of(Summary *summary, const QvMix *mix)
{
    uint64_t basis = qv_hash(qv_hash(mix->notes.version, mix->notes.score->count),
                             qv_table_serial(mix->notes.records));
    basis = qv_hash(qv_hash_double(qv_hash_double(basis, mix->semitones), mix->tuning_hz),
                    (uintptr_t)mix->notes.given);
    if (basis != summary->basis)
        summary->scale = qv_mix_scale(mix, NULL);
    summary->basis = basis;
    return summary->scale;
}

static char *describe(Summary *summary)
{
    const QvEditor *editor = summary->editor;
    const QvMix *mix = qv_editor_mix(editor);
    const int count = mix->notes.score->count, chosen = (int)editor->chosen->len;
    QvMixNote note;
    if (chosen == 1 && qv_mix_note(mix, g_array_index(editor->chosen, int, 0), &note))
        return qv_describe_note(editor, &note);
    if (chosen > 0)
        return g_strdup_printf(
            g_dngettext(GETTEXT_PACKAGE, "%d note selected", "%d notes selected", chosen), chosen);
    if (mix->notes.state == QV_NOTES_UNFINISHED && qv_finding_progress(editor) >= 0)
        return g_strdup(_("Finding them…"));
    if (count == 0)
        return g_strdup(_("None. Double-click to add one."));
    return g_strdup_printf(g_dngettext(GETTEXT_PACKAGE, "%d note · %s", "%d notes · %s", count),
                           count, qv_scale_name(scale_of(summary, mix)).text);
}

static void update(void *data, unsigned changes)
{
    Summary *summary = data;
    const QvEditor *editor = summary->editor;
    if (!editor->source || qv_panel_waits(editor))
        return;
    if (changes & QV_CHANGED_SOURCE) {
        summary->basis = 0;
        summary->scale = (QvTonality){0, QV_MODE_MAJOR};
    }
    const QvMix *mix = qv_editor_mix(editor);
    const double done = qv_finding_progress(editor);
    const bool on_layer = !qv_editor_has_chosen(editor) && editor->layer_id != QV_REST_ID;
    g_autofree char *text = describe(summary);
    qv_label_set(summary->text, text);
    if (editor->flats != (qv_scale_sharps(summary->scale) < 0)) {
        summary->editor->flats = !editor->flats;
        qv_editor_changed(summary->editor, QV_CHANGED_VIEW);
    }
    gtk_widget_set_visible(summary->resume, done < 0 && mix->notes.state == QV_NOTES_UNFINISHED);
    gtk_widget_set_visible(summary->tuning_buttons,
                           !on_layer && qv_editor_tool(editor) != QV_USE_TRANSCRIBE);
    gtk_widget_set_sensitive(summary->sensitivity_box, mix->notes.state != QV_NOTES_IMPORTED);
    summary->updating = true;
    gtk_adjustment_set_value(summary->sensitivity, 100 * mix->notes.sensitivity);
    summary->updating = false;
}

static void on_sensitivity(Summary *summary)
{
    QvEditor *editor = summary->editor;
    if (summary->updating || !editor->source)
        return;
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    qv_mix_set_sensitivity(draft, gtk_adjustment_get_value(summary->sensitivity) / 100);
    qv_editor_commit(editor, draft, editor->layer_id, _("Sensitivity"), summary);
}

void qv_note_summary_attach(QvEditor *editor, GtkBuilder *ui)
{
    Summary *summary = qv_panel_new(editor, "note-summary", sizeof *summary);
    *summary = (Summary){.editor = editor,
                         .text = qv_ui(ui, "note_summary"),
                         .resume = qv_ui(ui, "find_notes"),
                         .tuning_buttons = qv_ui(ui, "tuning_buttons"),
                         .sensitivity_box = qv_ui(ui, "sensitivity_box"),
                         .sensitivity = gtk_range_get_adjustment(qv_ui(ui, "sensitivity"))};
    g_signal_connect_swapped(summary->sensitivity, "value-changed", G_CALLBACK(on_sensitivity),
                             summary);
    qv_editor_follow(editor, QV_CHANGED_MIX | QV_CHANGED_NOTES | QV_CHANGED_PREFERENCES, update,
                     summary);
}
