#include "actions/actions.h"

#include "document/listing.h"
#include "files/files.h"
#include "model/transport.h"
#include "notes/finding.h"
#include "notes/treat.h"

static const QvCommand *const LISTS[] = {QV_FILE_COMMANDS,      QV_EDIT_COMMANDS,
                                         QV_VIEW_COMMANDS,      QV_NOTE_COMMANDS,
                                         QV_SELECTION_COMMANDS, QV_REPAIR_COMMANDS};

/* Preferences that are actions of the same name. */
static const char *const PREFERENCES[] = {
    "tool",       "harmonics",   "snap-to-ridge", "cells",       "sharpen",
    "show-masks", "show-layers", "show-beats",    "show-onsets", "snap",
    "follow",     "click-track", "colormap",      "show-notes"};

static bool is_met(const QvEditor *editor, QvNeed need)
{
    if (need == QV_ALWAYS || !editor->source)
        return need == QV_ALWAYS;
    const QvMix *mix = qv_editor_mix(editor);
    const int index = qv_mix_index(mix, editor->layer_id);
    switch (need) {
    case QV_WITH_LAYER:
        return index >= 0;
    case QV_WITH_LAYER_ABOVE:
        return index > 0;
    case QV_WITH_LAYER_BELOW:
        return index >= 0 && index + 1 < mix->count;
    case QV_WITH_UNDO:
        return qv_history_undo_label(editor->history) != NULL;
    case QV_WITH_REDO:
        return qv_history_redo_label(editor->history) != NULL;
    case QV_WITH_BEATS:
        return editor->beats_s && editor->beats_s->len > 0;
    case QV_WITH_RANGE:
        return qv_transport_has_range(editor->transport);
    case QV_WITH_NOTES:
        return qv_mix_has_notes(mix);
    case QV_WITH_CHOSEN:
        return qv_editor_has_chosen(editor);
    case QV_WITH_EDITED:
        return qv_chosen_are_edited(editor);
    case QV_WITH_SELECTION:
        return qv_editor_has_chosen(editor) || index >= 0;
    case QV_WITH_COPIED:
        return qv_selection_is_copied(editor);
    case QV_WITH_UNSTUDIED:
        return qv_study_is_stopped(editor);
    case QV_WITH_UNFOUND:
        return qv_history_is_finding(editor->history) && qv_finding_progress(editor) < 0;
    default:
        return true;
    }
}

static GSimpleAction *action_named(const QvEditor *editor, const char *name)
{
    return G_SIMPLE_ACTION(g_action_map_lookup_action(G_ACTION_MAP(editor->window), name));
}

static void update(void *data, unsigned changes)
{
    QvEditor *editor = data;
    if (changes & QV_CHANGED_SOURCE)
        qv_selection_forget_copied(editor);
    for (size_t i = 0; i < G_N_ELEMENTS(LISTS); i++)
        for (const QvCommand *command = LISTS[i]; command->name; command++)
            g_simple_action_set_enabled(action_named(editor, command->name),
                                        is_met(editor, command->need));
    g_simple_action_set_state(action_named(editor, "listen"),
                              g_variant_new_int32((int)editor->listen));
    g_simple_action_set_state(action_named(editor, "channel"),
                              g_variant_new_int32(editor->channel));
    g_simple_action_set_state(action_named(editor, "loop"),
                              g_variant_new_boolean(editor->transport->looping));
    g_simple_action_set_state(action_named(editor, "beat-level"),
                              g_variant_new_int32(editor->beat_doublings));
}

static void on_activate(GObject *action, GVariant *parameter, QvEditor *editor)
{
    const QvCommand *command = g_object_get_data(action, "command");
    command->run(editor, parameter);
}

static void add_command(QvEditor *editor, const QvCommand *command)
{
    const GVariantType *type =
        command->parameter_type ? G_VARIANT_TYPE(command->parameter_type) : NULL;
    g_autoptr(GSimpleAction) action =
        command->state ? g_simple_action_new_stateful(command->name, type,
                                                      g_variant_new_parsed(command->state))
                       : g_simple_action_new(command->name, type);
    g_object_set_data(G_OBJECT(action), "command", (void *)command);
    g_signal_connect_object(action, "activate", G_CALLBACK(on_activate), editor, 0);
    g_action_map_add_action(G_ACTION_MAP(editor->window), G_ACTION(action));
}

/* GTK can keep a window's actions after the window, and these would go on reporting to it. */
static void drop_preferences(GActionMap *window)
{
    for (size_t i = 0; i < G_N_ELEMENTS(PREFERENCES); i++)
        g_action_map_remove_action(window, PREFERENCES[i]);
}

void qv_actions_attach(QvEditor *editor)
{
    for (size_t i = 0; i < G_N_ELEMENTS(LISTS); i++)
        for (const QvCommand *command = LISTS[i]; command->name; command++)
            add_command(editor, command);
    for (size_t i = 0; i < G_N_ELEMENTS(PREFERENCES); i++) {
        g_autoptr(GAction) action = g_settings_create_action(editor->preferences, PREFERENCES[i]);
        g_action_map_add_action(G_ACTION_MAP(editor->window), action);
    }
    g_signal_connect(editor->window, "unrealize", G_CALLBACK(drop_preferences), NULL);
    update(editor, 0);
    qv_editor_follow(editor,
                     QV_CHANGED_SOUND | QV_CHANGED_CHANNEL | QV_CHANGED_TRANSPORT |
                         QV_CHANGED_RHYTHM | QV_CHANGED_NOTES | QV_CHANGED_JOBS,
                     update, editor);
}
