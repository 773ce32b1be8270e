/* Commands about files and about the program. */
#include "actions/actions.h"
#include "files/files.h"
#include "panels/panels.h"

static void open_file(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_open_choose(editor);
}

static void open_uri(QvEditor *editor, GVariant *uri)
{
    qv_open_path(editor, g_variant_get_string(uri, NULL));
}

static void open_demo(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_open_demo(editor);
}

static void clear_recent(QvEditor *editor, QV_NO_PARAMETER)
{
    g_settings_reset(editor->preferences, "recent-files");
}

static void save(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_save(editor, false, NULL, NULL);
}

static void save_as(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_save(editor, true, NULL, NULL);
}

static void export_sound(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_export_ask(editor);
}

static void export_events(QvEditor *editor, GVariant *what)
{
    qv_exchange_export_times(editor, g_variant_get_string(what, NULL));
}

static void export_mask(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_exchange_export_mask(editor);
}

static void import_mask(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_exchange_import_mask(editor);
}

static void show_preferences(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_preferences_show(editor);
}

static void show_shortcuts(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_shortcuts_show(editor);
}

static void show_about(QvEditor *editor, QV_NO_PARAMETER)
{
    adw_show_about_window(editor->window, "application-name", "Qanvas", "application-icon",
                          QV_APP_ID, "version", QV_VERSION, "comments",
                          _("See the notes of a recording, and hear any of them "
                            "alone, removed or retuned.\n\n"
                            "Built on the constant-Q nonstationary Gabor transform of Velasco, "
                            "Holighaus, Dörfler and Grill."),
                          NULL);
}

static void close_window(QvEditor *editor, QV_NO_PARAMETER)
{
    gtk_window_close(editor->window);
}

static void find_beats(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_study_go_on(editor);
}

const QvCommand QV_FILE_COMMANDS[] = {
    {"find-beats", QV_WITH_UNSTUDIED, find_beats, NULL, NULL},
    {"open", QV_ALWAYS, open_file, NULL, NULL},
    {"open-uri", QV_ALWAYS, open_uri, "s", NULL},
    {"open-demo", QV_ALWAYS, open_demo, NULL, NULL},
    {"clear-recent", QV_ALWAYS, clear_recent, NULL, NULL},
    {"save", QV_WITH_DOCUMENT, save, NULL, NULL},
    {"save-as", QV_WITH_DOCUMENT, save_as, NULL, NULL},
    {"export", QV_WITH_DOCUMENT, export_sound, NULL, NULL},
    {"export-events", QV_WITH_DOCUMENT, export_events, "s", NULL},
    {"export-mask", QV_WITH_LAYER, export_mask, NULL, NULL},
    {"import-mask", QV_WITH_DOCUMENT, import_mask, NULL, NULL},
    {"preferences", QV_ALWAYS, show_preferences, NULL, NULL},
    {"shortcuts", QV_ALWAYS, show_shortcuts, NULL, NULL},
    {"about", QV_ALWAYS, show_about, NULL, NULL},
    {"close", QV_ALWAYS, close_window, NULL, NULL},
    {0},
};
