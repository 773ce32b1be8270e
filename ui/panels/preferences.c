#include "model/transport.h"
#include "panels/panels.h"

static QvEditor *editor_of(void *row)
{
    return g_object_get_data(row, "editor");
}

static void on_device(AdwComboRow *row)
{
    const guint selected = adw_combo_row_get_selected(row);
    const char *name =
        gtk_string_list_get_string(GTK_STRING_LIST(adw_combo_row_get_model(row)), selected);
    if (name)
        g_settings_set_string(editor_of(row)->preferences, "device", selected == 0 ? "" : name);
}

/* A chosen device stays in the list while it is unplugged; the default plays meanwhile. */
static void list_devices(AdwComboRow *row, guint changes)
{
    const QvEditor *editor = editor_of(row);
    if (!(changes & QV_CHANGED_DEVICES))
        return;
    g_auto(GStrv) devices = qv_player_devices(editor->transport->player);
    g_autofree char *chosen = g_settings_get_string(editor->preferences, "device");
    g_autoptr(GtkStringList) names =
        gtk_string_list_new((const char *[]){_("System Default"), NULL});
    const guint count = 1 + (devices ? g_strv_length(devices) : 0);
    const guint selected = devices ? 1 + qv_driver_find_device(devices, chosen) : 0;
    gtk_string_list_splice(names, 1, 0, (const char *const *)devices);
    const bool absent = *chosen && selected == 0;
    if (absent)
        gtk_string_list_append(names, chosen);
    adw_action_row_set_subtitle(ADW_ACTION_ROW(row), !devices      ? _("Looking for devices…")
                                                     : !devices[0] ? _("No audio device was found")
                                                     : absent
                                                         ? _("Not connected; the default is used")
                                                         : "");
    g_signal_handlers_block_by_func(row, on_device, NULL);
    adw_combo_row_set_model(row, G_LIST_MODEL(names));
    adw_combo_row_set_selected(row, absent ? count : selected);
    g_signal_handlers_unblock_by_func(row, on_device, NULL);
}

static void on_style(AdwComboRow *row)
{
    g_settings_set_enum(editor_of(row)->preferences, "style", (int)adw_combo_row_get_selected(row));
}

void qv_preferences_show(QvEditor *editor)
{
    g_autoptr(GtkBuilder) ui = gtk_builder_new_from_resource("/org/qanvas/Qanvas/preferences.ui");
    GObject *device = qv_ui(ui, "device"), *style = qv_ui(ui, "style");
    /* The rows can outlive their window, so the reference is the window's. */
    g_object_set_data_full(qv_ui(ui, "window"), "editor", g_object_ref(editor), g_object_unref);
    g_object_set_data(device, "editor", editor);
    g_object_set_data(style, "editor", editor);
    adw_combo_row_set_selected(ADW_COMBO_ROW(style),
                               g_settings_get_enum(editor->preferences, "style"));
    g_signal_connect(style, "notify::selected", G_CALLBACK(on_style), NULL);
    g_signal_connect(device, "notify::selected", G_CALLBACK(on_device), NULL);
    g_signal_connect_object(editor, "changed", G_CALLBACK(list_devices), device, G_CONNECT_SWAPPED);
    list_devices(ADW_COMBO_ROW(device), QV_CHANGED_DEVICES);
    qv_player_find_devices(editor->transport->player);
    gtk_window_set_transient_for(qv_ui(ui, "window"), editor->window);
    gtk_window_present(qv_ui(ui, "window"));
}
