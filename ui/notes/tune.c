#include "notes/tune.h"

#include "document/retune.h"
#include "files/dialogs.h"
#include "panels/panels.h"

static void *part_of(GtkBuilder *form, const char *name, const char *part)
{
    g_autofree char *id = g_strconcat(name, "_", part, NULL);
    return qv_ui(form, id);
}

static QvTonality scale_in(GtkBuilder *form, const char *name)
{
    return (QvTonality){(int)gtk_drop_down_get_selected(part_of(form, name, "tonic")),
                        (QvMode)gtk_drop_down_get_selected(part_of(form, name, "mode"))};
}

static void offer_scale(GtkBuilder *form, const char *name, QvTonality scale)
{
    static const char *const TONICS[] = {"C", "C♯/D♭", "D", "E♭", "E", "F", "F♯/G♭",
                                         "G", "G♯/A♭", "A", "B♭", "B", NULL};
    g_autoptr(GtkStringList) tonics = gtk_string_list_new(TONICS);
    g_autoptr(GtkStringList) modes = gtk_string_list_new(NULL);
    for (int mode = 0; mode < QV_MODE_CHROMATIC; mode++)
        gtk_string_list_append(modes, qv_mode_name((QvMode)mode));
    g_object_set(part_of(form, name, "tonic"), "model", tonics, "selected", (guint)scale.tonic,
                 NULL);
    g_object_set(part_of(form, name, "mode"), "model", modes, "selected", (guint)scale.mode, NULL);
}

static const GArray *subject(const QvEditor *editor, GtkBuilder *form, const char *name)
{
    return adw_combo_row_get_selected(part_of(form, name, "which")) == 0 ? NULL : editor->chosen;
}

static void finish(QvEditor *editor, QvMix *draft, int moved, const char *label)
{
    if (moved > 0)
        qv_editor_commit(editor, draft, editor->layer_id, label, NULL);
    if (moved == 0)
        qv_editor_say(editor, _("No note needed to move."));
    else
        qv_editor_say(
            editor,
            g_dngettext(GETTEXT_PACKAGE, "%d note was retuned.", "%d notes were retuned.", moved),
            moved);
}

static void on_pitch(QvEditor *editor, const char *answer, void *form)
{
    if (!g_str_equal(answer, "apply"))
        return;
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    const bool in_scale = gtk_switch_get_active(qv_ui(form, "in_scale"));
    const int moved = qv_mix_correct_pitch(draft, subject(editor, form, "pitch"),
                                           in_scale ? scale_in(form, "scale") : QV_CHROMATIC,
                                           gtk_range_get_value(qv_ui(form, "amount")) / 100);
    finish(editor, draft, moved, _("Correct Pitch"));
}

static void on_key(QvEditor *editor, const char *answer, void *form)
{
    if (!g_str_equal(answer, "apply"))
        return;
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    const int moved = qv_mix_change_key(draft, subject(editor, form, "key"), scale_in(form, "from"),
                                        scale_in(form, "to"));
    finish(editor, draft, moved, _("Change Key"));
}

/* Takes over `form`. The selected notes are offered first if there are `least` of them. */
static void ask(QvEditor *editor, const char *heading, const char *verb, GtkBuilder *form,
                const char *name, guint least, QvAnswered answered)
{
    const QvAnswer answers[] = {{"apply", verb, ADW_RESPONSE_SUGGESTED}, {0}};
    adw_combo_row_set_selected(part_of(form, name, "which"), editor->chosen->len >= least);
    gtk_widget_set_sensitive(part_of(form, name, "which"), qv_editor_has_chosen(editor));
    adw_message_dialog_set_extra_child(
        qv_dialog_ask(editor, heading, NULL, answers, answered, form, g_object_unref),
        part_of(form, name, "form"));
}

static GtkBuilder *new_form(void)
{
    return gtk_builder_new_from_resource("/org/qanvas/Qanvas/tune.ui");
}

/* The key is that of the whole piece, which a few selected notes would not tell. */
void qv_tune_ask_pitch(QvEditor *editor)
{
    GtkBuilder *form = new_form();
    offer_scale(form, "scale", qv_mix_scale(qv_editor_mix(editor), NULL));
    ask(editor, _("Correct Pitch"), _("C_orrect"), form, "pitch", 1, on_pitch);
}

void qv_tune_ask_key(QvEditor *editor)
{
    GtkBuilder *form = new_form();
    const QvTonality found = qv_mix_scale(qv_editor_mix(editor), NULL);
    offer_scale(form, "from", found);
    offer_scale(
        form, "to",
        (QvTonality){found.tonic, found.mode == QV_MODE_MAJOR ? QV_MODE_MINOR : QV_MODE_MAJOR});
    ask(editor, _("Change Key or Mode"), _("C_hange"), form, "key", 2, on_key);
}
