/* The current tool's options, the transform presets and the display controls. */
#include "model/presets.h"
#include "panels/panels.h"

#define CHANNELS_IN_ROW 7

typedef struct {
    QvEditor *editor;
    GtkStack *options;
    GtkMenuButton *preset;
    GtkWidget *tolerance, *channel_label;
    GtkGrid *channel;
    GtkWidget *note_hint, *transcribe_hint;
} Toolbar;

static void update_tool(void *data, unsigned changes G_GNUC_UNUSED)
{
    static const char *const PAGES[] = {"note", "move", "brush", "brush",     "area",
                                        "area", "area", "note",  "pitch-pen", "heal"};
    Toolbar *toolbar = data;
    const QvUse tool = qv_editor_tool(toolbar->editor);
    gtk_stack_set_visible_child_name(toolbar->options, PAGES[tool]);
    gtk_widget_set_visible(toolbar->tolerance, tool == QV_USE_WAND);
    gtk_widget_set_visible(toolbar->note_hint, tool == QV_USE_NOTE);
    gtk_widget_set_visible(toolbar->transcribe_hint, tool == QV_USE_TRANSCRIBE);
}

static void list_channels(const Toolbar *toolbar, int channels)
{
    for (GtkWidget *old = NULL; (old = gtk_widget_get_first_child(GTK_WIDGET(toolbar->channel)));)
        gtk_grid_remove(toolbar->channel, old);
    for (int place = 0; place <= channels; place++) {
        g_autofree char *label = place == 0      ? g_strdup(_("Mix"))
                                 : channels == 2 ? g_strdup(place == 1 ? _("Left") : _("Right"))
                                                 : g_strdup_printf("%d", place);
        GtkWidget *button =
            g_object_new(GTK_TYPE_TOGGLE_BUTTON, "label", label, "action-target",
                         g_variant_new_int32(place - 1), "action-name", "win.channel", NULL);
        gtk_grid_attach(toolbar->channel, button, place % CHANNELS_IN_ROW, place / CHANNELS_IN_ROW,
                        1, 1);
    }
    gtk_widget_set_visible(GTK_WIDGET(toolbar->channel), channels > 1);
    gtk_widget_set_visible(toolbar->channel_label, channels > 1);
}

static void update_document(void *data, unsigned changes)
{
    Toolbar *toolbar = data;
    const QvSignal *signal = qv_editor_signal(toolbar->editor);
    const QvPreset *preset =
        qv_preset_matching(&qv_editor_mix(toolbar->editor)->settings, signal->rate);
    g_autofree char *title =
        g_strdup_printf(_("Picture: %s"), preset ? _(preset->title) : _("Custom"));
    if (g_strcmp0(gtk_menu_button_get_label(toolbar->preset), title) != 0)
        gtk_menu_button_set_label(toolbar->preset, title);
    GAction *action = g_action_map_lookup_action(G_ACTION_MAP(toolbar->editor->window), "preset");
    g_simple_action_set_state(G_SIMPLE_ACTION(action),
                              g_variant_new_string(preset ? preset->id : ""));
    if (changes & QV_CHANGED_SOURCE)
        list_channels(toolbar, signal->channels);
}

void qv_toolbar_attach(QvEditor *editor, GtkBuilder *ui)
{
    static const char *const BOUND[] = {"brush-size", "softness",  "strength", "overtones",
                                        "feather",    "tolerance", "range",    "brightness"};
    Toolbar *toolbar = qv_panel_new(editor, "toolbar", sizeof *toolbar);
    *toolbar = (Toolbar){editor,
                         qv_ui(ui, "options"),
                         qv_ui(ui, "preset"),
                         qv_ui(ui, "tolerance_box"),
                         qv_ui(ui, "shown_channel_label"),
                         qv_ui(ui, "shown_channel"),
                         qv_ui(ui, "note_hint"),
                         qv_ui(ui, "transcribe_hint")};
    for (size_t i = 0; i < G_N_ELEMENTS(BOUND); i++)
        g_settings_bind(editor->preferences, BOUND[i], qv_ui(ui, BOUND[i]), "value",
                        G_SETTINGS_BIND_DEFAULT | G_SETTINGS_BIND_NO_SENSITIVITY);
    g_settings_bind(editor->preferences, "harmonics", qv_ui(ui, "overtones_spin"), "visible",
                    G_SETTINGS_BIND_GET | G_SETTINGS_BIND_NO_SENSITIVITY);
    g_settings_bind(editor->preferences, "show-layers", qv_ui(ui, "sidebar"), "visible",
                    G_SETTINGS_BIND_GET | G_SETTINGS_BIND_NO_SENSITIVITY);
    for (int i = 0; i < QV_PRESET_COUNT; i++) {
        g_autofree char *action = g_strconcat("win.preset::", QV_PRESETS[i].id, NULL);
        g_menu_append(qv_ui(ui, "presets"), _(QV_PRESETS[i].title), action);
    }
    update_tool(toolbar, 0);
    qv_editor_follow(editor, QV_CHANGED_PREFERENCES, update_tool, toolbar);
    qv_editor_follow(editor, QV_CHANGED_MIX, update_document, toolbar);
}
