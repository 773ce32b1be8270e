#include "application.h"

#include "files/files.h"
#include "window.h"

#include <glib-unix.h>

/* Beside the program comes first: an installation under any prefix, or the build folder. */
static GSettings *open_preferences(void)
{
    static const char *const PLACES[] = {"../share/glib-2.0/schemas", "../data"};
    g_autofree char *program = g_file_read_link("/proc/self/exe", NULL);
    g_autofree char *folder = g_path_get_dirname(program ? program : ".");
    GSettingsSchemaSource *system = g_settings_schema_source_get_default();
    g_autoptr(GSettingsSchema) schema = NULL;
    for (size_t i = 0; !schema && i < G_N_ELEMENTS(PLACES); i++) {
        g_autofree char *path = g_build_filename(folder, PLACES[i], NULL);
        GSettingsSchemaSource *source =
            g_settings_schema_source_new_from_directory(path, NULL, FALSE, NULL);
        schema = source ? g_settings_schema_source_lookup(source, QV_APP_ID, FALSE) : NULL;
        g_clear_pointer(&source, g_settings_schema_source_unref);
    }
    if (!schema && system)
        schema = g_settings_schema_source_lookup(system, QV_APP_ID, TRUE);
    return schema ? g_settings_new_full(schema, NULL, NULL) : NULL;
}

GSettings *qv_application_preferences(AdwApplication *application)
{
    return g_object_get_data(G_OBJECT(application), "preferences");
}

static void apply_style(GSettings *preferences)
{
    static const AdwColorScheme SCHEMES[] = {ADW_COLOR_SCHEME_DEFAULT, ADW_COLOR_SCHEME_FORCE_LIGHT,
                                             ADW_COLOR_SCHEME_FORCE_DARK};
    adw_style_manager_set_color_scheme(adw_style_manager_get_default(),
                                       SCHEMES[g_settings_get_enum(preferences, "style")]);
}

/* There is nobody to ask, so unsaved work goes to the recovery copy. */
static gboolean on_signal(void *application)
{
    for (const GList *link = NULL; (link = gtk_application_get_windows(application));) {
        if (qv_window_editor(link->data))
            qv_autosave_flush(qv_window_editor(link->data));
        gtk_window_destroy(link->data);
    }
    return G_SOURCE_CONTINUE;
}

static void on_startup(AdwApplication *application)
{
    GSettings *preferences = qv_application_preferences(application);
    gtk_window_set_default_icon_name(QV_APP_ID);
    g_signal_connect(preferences, "changed::style", G_CALLBACK(apply_style), NULL);
    apply_style(preferences);
    g_unix_signal_add(SIGINT, on_signal, application);
    g_unix_signal_add(SIGTERM, on_signal, application);
    g_unix_signal_add(SIGHUP, on_signal, application);
}

/* A window for each operand, or an empty one. */
static void on_activate(AdwApplication *application)
{
    g_auto(GStrv) operands = g_object_steal_data(G_OBJECT(application), "operands");
    for (guint i = 0; i == 0 || (operands && i < g_strv_length(operands)); i++)
        qv_open_at_start(
            qv_window_open(GTK_APPLICATION(application), qv_application_preferences(application)),
            operands ? operands[i] : NULL);
}

/* GApplication's own way with operands would take a file named "Op.27:2.wav" for a URI. */
static int on_options(AdwApplication *application, GVariantDict *options)
{
    char **operands = NULL;
    if (g_variant_dict_lookup(options, G_OPTION_REMAINING, "^aay", &operands))
        g_object_set_data_full(G_OBJECT(application), "operands", operands,
                               (GDestroyNotify)g_strfreev);
    if (!g_variant_dict_contains(options, "version"))
        return -1;
    g_print("qanvas %s\n", QV_VERSION);
    return 0;
}

AdwApplication *qv_application_new(void)
{
    /* With no graphics device, OpenGL is emulated, and several times slower than drawing directly.
     * GDK would load the emulator all the same. */
    if (!g_file_test("/dev/dri", G_FILE_TEST_IS_DIR) &&
        !g_file_test("/dev/nvidiactl", G_FILE_TEST_EXISTS))
        g_setenv("GSK_RENDERER", "cairo", FALSE);
    if (g_strcmp0(g_getenv("GSK_RENDERER"), "cairo") == 0)
        g_setenv("GDK_DEBUG", "gl-disable", FALSE);
    GSettings *preferences = open_preferences();
    if (!preferences) {
        g_printerr(_("qanvas: the settings schema %s is not installed\n"), QV_APP_ID);
        return NULL;
    }
    g_set_application_name("Qanvas");
    AdwApplication *application = adw_application_new(QV_APP_ID, G_APPLICATION_NON_UNIQUE);
    g_object_set_data_full(G_OBJECT(application), "preferences", preferences, g_object_unref);
    const GOptionEntry operands[] = {{G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, NULL,
                                      NULL, _("[RECORDING or PROJECT]")},
                                     G_OPTION_ENTRY_NULL};
    g_application_add_main_option_entries(G_APPLICATION(application), operands);
    g_application_add_main_option(G_APPLICATION(application), "version", 0, 0, G_OPTION_ARG_NONE,
                                  _("Print the version"), NULL);
    g_signal_connect(application, "handle-local-options", G_CALLBACK(on_options), NULL);
    g_signal_connect(application, "startup", G_CALLBACK(on_startup), NULL);
    g_signal_connect(application, "activate", G_CALLBACK(on_activate), NULL);
    return application;
}
