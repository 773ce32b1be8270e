/* The current tool's options, the transform presets and the display controls. */
#include "model/presets.h"
#include "panels/panels.h"

typedef struct {
    QvEditor *editor;
    GtkStack *options;
    GtkMenuButton *preset;
    GtkWidget *tolerance, *channel_label;
    GtkDropDown *channel, *colormap;
    bool updating;
} Toolbar;

static void update_tool(void *data, unsigned changes G_GNUC_UNUSED)
{
    static const char *const PAGES[] = {"note", "move", "brush", "brush", "area", "area", "area"};
    Toolbar *toolbar = data;
    g_autofree char *tool = g_settings_get_string(toolbar->editor->preferences, "tool");
    gtk_stack_set_visible_child_name(
        toolbar->options, PAGES[g_settings_get_enum(toolbar->editor->preferences, "tool")]);
    gtk_widget_set_visible(toolbar->tolerance, g_str_equal(tool, "wand"));
    toolbar->updating = true;
    gtk_drop_down_set_selected(toolbar->colormap,
                               g_settings_get_enum(toolbar->editor->preferences, "colormap"));
    toolbar->updating = false;
}

static void list_channels(Toolbar *toolbar, int channels)
{
    g_autoptr(GtkStringList) names = gtk_string_list_new((const char *[]){_("Mix"), NULL});
    for (int c = 0; c < channels; c++)
        gtk_string_list_take(names, channels == 2 ? g_strdup(c == 0 ? _("Left") : _("Right"))
                                                  : g_strdup_printf(_("Channel %d"), c + 1));
    gtk_drop_down_set_model(toolbar->channel, G_LIST_MODEL(names));
    gtk_widget_set_visible(GTK_WIDGET(toolbar->channel), channels > 1);
    gtk_widget_set_visible(toolbar->channel_label, channels > 1);
}

static void update_document(void *data, unsigned changes)
{
    Toolbar *toolbar = data;
    const QvSignal *signal = qv_editor_signal(toolbar->editor);
    const QvPreset *preset =
        qv_preset_matching(&qv_editor_mix(toolbar->editor)->settings, signal->rate);
    const char *title = preset ? _(preset->title) : _("Custom");
    if (g_strcmp0(gtk_menu_button_get_label(toolbar->preset), title) != 0)
        gtk_menu_button_set_label(toolbar->preset, title);
    GAction *action = g_action_map_lookup_action(G_ACTION_MAP(toolbar->editor->window), "preset");
    g_simple_action_set_state(G_SIMPLE_ACTION(action),
                              g_variant_new_string(preset ? preset->id : ""));
    toolbar->updating = true;
    if (changes & QV_CHANGED_SOURCE)
        list_channels(toolbar, signal->channels);
    gtk_drop_down_set_selected(toolbar->channel, toolbar->editor->channel + 1);
    toolbar->updating = false;
}

static void on_choice(Toolbar *toolbar, GParamSpec *property G_GNUC_UNUSED, GtkDropDown *choice)
{
    const guint selected = gtk_drop_down_get_selected(choice);
    if (toolbar->updating || selected == GTK_INVALID_LIST_POSITION)
        return;
    if (choice == toolbar->colormap) {
        g_settings_set_enum(toolbar->editor->preferences, "colormap", (int)selected);
        return;
    }
    qv_editor_set_channel(toolbar->editor, (int)selected - 1);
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
                         qv_ui(ui, "colormap"),
                         false};
    for (size_t i = 0; i < G_N_ELEMENTS(BOUND); i++)
        g_settings_bind(editor->preferences, BOUND[i], qv_ui(ui, BOUND[i]), "value",
                        G_SETTINGS_BIND_DEFAULT | G_SETTINGS_BIND_NO_SENSITIVITY);
    g_settings_bind(editor->preferences, "harmonics", qv_ui(ui, "overtones_spin"), "sensitive",
                    G_SETTINGS_BIND_GET | G_SETTINGS_BIND_NO_SENSITIVITY);
    g_settings_bind(editor->preferences, "show-layers", qv_ui(ui, "sidebar"), "visible",
                    G_SETTINGS_BIND_GET | G_SETTINGS_BIND_NO_SENSITIVITY);
    for (int i = 0; i < QV_PRESET_COUNT; i++) {
        g_autofree char *action = g_strconcat("win.preset::", QV_PRESETS[i].id, NULL);
        g_menu_append(qv_ui(ui, "presets"), _(QV_PRESETS[i].title), action);
    }
    g_signal_connect_swapped(toolbar->channel, "notify::selected", G_CALLBACK(on_choice), toolbar);
    g_signal_connect_swapped(toolbar->colormap, "notify::selected", G_CALLBACK(on_choice), toolbar);
    qv_editor_follow(editor, QV_CHANGED_PREFERENCES, update_tool, toolbar);
    qv_editor_follow(editor, QV_CHANGED_MIX | QV_CHANGED_CHANNEL, update_document, toolbar);
}
