#include "files/files.h"

#define MOST_KEPT 10
#define MOST_WELCOMED 4

static void update(QvEditor *editor, const char *path, bool add)
{
    g_autofree char *uri = g_filename_to_uri(path, NULL, NULL);
    g_auto(GStrv) old = g_settings_get_strv(editor->preferences, "recent-files");
    g_autoptr(GStrvBuilder) builder = g_strv_builder_new();
    if (!uri)
        return;
    if (add)
        g_strv_builder_add(builder, uri);
    for (int i = 0, count = add; old[i] && count < MOST_KEPT; i++) {
        if (!g_str_equal(old[i], uri)) {
            g_strv_builder_add(builder, old[i]);
            count++;
        }
    }
    g_auto(GStrv) uris = g_strv_builder_end(builder);
    g_settings_set_strv(editor->preferences, "recent-files", (const char *const *)uris);
}

void qv_recent_add(QvEditor *editor, const char *path)
{
    update(editor, path, true);
}

void qv_recent_remove(QvEditor *editor, const char *path)
{
    update(editor, path, false);
}

static void fill_menu(GMenu *menu, const char *key, GSettings *preferences)
{
    g_auto(GStrv) uris = g_settings_get_strv(preferences, key);
    g_menu_remove_all(menu);
    for (size_t i = 0; uris[i]; i++) {
        g_autofree char *path = g_filename_from_uri(uris[i], NULL, NULL);
        g_autofree char *name = g_filename_display_basename(path ? path : uris[i]);
        /* A single underscore would mark a mnemonic. */
        g_autoptr(GString) label = g_string_new(name);
        g_string_replace(label, "_", "__", 0);
        g_autoptr(GMenuItem) item = g_menu_item_new(label->str, NULL);
        g_menu_item_set_action_and_target(item, "win.open-uri", "s", uris[i]);
        g_menu_append_item(menu, item);
    }
}

static void fill_list(GtkListBox *list, const char *key, GSettings *preferences)
{
    g_auto(GStrv) uris = g_settings_get_strv(preferences, key);
    for (GtkWidget *row = NULL; (row = gtk_widget_get_first_child(GTK_WIDGET(list)));)
        gtk_list_box_remove(list, row);
    for (size_t i = 0; uris[i] && i < MOST_WELCOMED; i++) {
        g_autofree char *path = g_filename_from_uri(uris[i], NULL, NULL);
        g_autofree char *name = g_filename_display_basename(path ? path : uris[i]);
        g_autofree char *whole = g_filename_display_name(path ? path : uris[i]);
        GtkWidget *label = g_object_new(GTK_TYPE_LABEL, "label", name, "xalign", 0.0, "ellipsize",
                                        PANGO_ELLIPSIZE_MIDDLE, NULL);
        GtkWidget *row =
            g_object_new(GTK_TYPE_LIST_BOX_ROW, "child", label, "tooltip-text", whole, NULL);
        gtk_actionable_set_action_target(GTK_ACTIONABLE(row), "s", uris[i]);
        gtk_actionable_set_action_name(GTK_ACTIONABLE(row), "win.open-uri");
        gtk_list_box_append(list, row);
    }
    gtk_widget_set_visible(GTK_WIDGET(list), uris[0] != NULL);
}

void qv_recent_attach(QvEditor *editor, GMenu *menu, GtkListBox *list)
{
    g_signal_connect_object(editor->preferences, "changed::recent-files", G_CALLBACK(fill_menu),
                            menu, G_CONNECT_SWAPPED);
    g_signal_connect_object(editor->preferences, "changed::recent-files", G_CALLBACK(fill_list),
                            list, G_CONNECT_SWAPPED);
    fill_menu(menu, "recent-files", editor->preferences);
    fill_list(list, "recent-files", editor->preferences);
}
