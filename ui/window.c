#include "window.h"

#include "actions/actions.h"
#include "files/dialogs.h"
#include "files/files.h"
#include "model/healing.h"
#include "model/jobs.h"
#include "model/transport.h"
#include "notes/finding.h"
#include "panels/panels.h"
#include "view/still.h"
#include "view/views.h"

QvEditor *qv_window_editor(GtkWindow *window)
{
    return g_object_get_data(G_OBJECT(window), "editor");
}

GtkWidget *qv_window_widget(GtkWindow *window, const char *id)
{
    return g_hash_table_lookup(g_object_get_data(G_OBJECT(window), "widgets"), id);
}

/* Keeping the builder would keep the window alive for ever. */
static GHashTable *index_widgets(GtkBuilder *ui)
{
    GHashTable *widgets = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GSList) objects = gtk_builder_get_objects(ui);
    for (const GSList *link = objects; link; link = link->next)
        if (GTK_IS_WIDGET(link->data))
            g_hash_table_insert(widgets, (char *)gtk_buildable_get_buildable_id(link->data),
                                link->data);
    return widgets;
}

static void close_now(QvEditor *editor, const char *unused G_GNUC_UNUSED)
{
    if (editor->recovery)
        qv_recovery_discard(editor->recovery);
    gtk_window_destroy(editor->window);
}

static gboolean on_close_request(QvEditor *editor)
{
    qv_save_confirm(editor, close_now, NULL);
    return TRUE;
}

/* The first sign that the window is going, while all of its parts are still there. */
static void on_unrealize(QvEditor *editor)
{
    int width = 0, height = 0;
    GtkWindow *window = editor->window;
    gtk_window_get_default_size(window, &width, &height);
    qv_dialog_close_chooser(editor);
    qv_jobs_cancel_all(editor, true);
    qv_transport_close(editor->transport);
    qv_editor_close(editor);

    g_settings_set(editor->preferences, "window-size", "(ii)", width, height);
    g_settings_set_boolean(editor->preferences, "maximized", gtk_window_is_maximized(window));
}

static gboolean on_drop(QvEditor *editor, const GValue *value)
{
    const GSList *files = g_value_get_boxed(value);
    g_autofree char *uri = files ? g_file_get_uri(files->data) : NULL;
    if (uri)
        qv_open_path(editor, uri);
    return uri != NULL;
}

/* Changes to one control undo as one step until the pointer is pressed again. */
static gboolean on_any_event(QvEditor *editor, GdkEvent *event)
{
    const GdkEventType type = gdk_event_get_event_type(event);
    if (type == GDK_BUTTON_PRESS || type == GDK_TOUCH_BEGIN)
        qv_editor_end_gesture(editor);
    return FALSE;
}

static void add_controllers(QvEditor *editor, GtkBuilder *ui)
{
    GtkDropTarget *drop = gtk_drop_target_new(GDK_TYPE_FILE_LIST, GDK_ACTION_COPY);
    GtkEventController *events = gtk_event_controller_legacy_new();
    g_signal_connect_swapped(drop, "drop", G_CALLBACK(on_drop), editor);
    g_signal_connect_swapped(events, "event", G_CALLBACK(on_any_event), editor);
    gtk_event_controller_set_propagation_phase(events, GTK_PHASE_CAPTURE);
    gtk_widget_add_controller(qv_ui(ui, "pages"), GTK_EVENT_CONTROLLER(drop));
    gtk_widget_add_controller(GTK_WIDGET(editor->window), events);
    g_signal_connect_swapped(editor->window, "close-request", G_CALLBACK(on_close_request), editor);
    g_signal_connect_swapped(editor->window, "unrealize", G_CALLBACK(on_unrealize), editor);
}

static void restore_size(GtkWindow *window, GSettings *preferences)
{
    int width = 0, height = 0;
    g_settings_get(preferences, "window-size", "(ii)", &width, &height);
    gtk_window_set_default_size(window, width, height);
    if (g_settings_get_boolean(preferences, "maximized"))
        gtk_window_maximize(window);
}

/* GtkBuilder cannot put one menu into several. */
static void link_menus(GtkBuilder *ui)
{
    GMenu *jobs = qv_ui(ui, "main_jobs"), *notes = qv_ui(ui, "notes_menu");
    g_menu_append_submenu(jobs, _("Se_lect"), qv_ui(ui, "select_menu"));
    g_menu_append_submenu(jobs, _("E_dit the Sound"), qv_ui(ui, "sound_menu"));
    g_menu_append_submenu(jobs, _("Correct the _Transcription"), qv_ui(ui, "correct_menu"));
    g_menu_append_submenu(jobs, _("_Repair"), qv_ui(ui, "repair_menu"));
    g_menu_append_submenu(jobs, _("La_yer"), qv_ui(ui, "layer_menu"));
    g_menu_append_submenu(notes, _("_Select"), qv_ui(ui, "select_menu"));
    g_menu_append_submenu(notes, _("Correct the _Transcription"), qv_ui(ui, "correct_menu"));
    g_menu_prepend_section(qv_ui(ui, "layer_more_menu"), NULL, qv_ui(ui, "layer_menu"));
    g_menu_append_submenu(qv_ui(ui, "layer_more_menu"), _("Re_pair"), qv_ui(ui, "repair_menu"));
    g_menu_append_section(notes, NULL, qv_ui(ui, "sound_menu"));
}

static GtkBuilder *build_widgets(void)
{
    static const char *const PARTS[] = {"menus", "welcome", "toolbar", "workspace",
                                        "notes", "sidebar", "window"};
    GtkBuilder *ui = gtk_builder_new();
    g_type_ensure(QV_TYPE_AREA);
    g_type_ensure(QV_TYPE_STILL);
    for (size_t i = 0; i < G_N_ELEMENTS(PARTS); i++) {
        g_autofree char *path = g_strdup_printf("/org/qanvas/Qanvas/%s.ui", PARTS[i]);
        g_autoptr(GError) error = NULL;
        if (!gtk_builder_add_from_resource(ui, path, &error))
            g_error("%s", error->message);
        if (i == 0)
            link_menus(ui);
    }
    gtk_box_prepend(qv_ui(ui, "editor_page"), qv_still_new(qv_ui(ui, "toolbar")));
    gtk_box_append(qv_ui(ui, "editor_page"), qv_ui(ui, "transport"));
    gtk_box_prepend(qv_ui(ui, "sidebar_column"), qv_ui(ui, "notes_panel"));
    gtk_box_append(qv_ui(ui, "middle"), qv_ui(ui, "picture"));
    gtk_box_append(qv_ui(ui, "middle"), qv_still_new(qv_ui(ui, "sidebar")));
    return ui;
}

QvEditor *qv_window_open(GtkApplication *application, GSettings *preferences)
{
    g_autoptr(GtkBuilder) ui = build_widgets();
    GtkWindow *window = qv_ui(ui, "window");
    QvEditor *editor = qv_editor_new(window, qv_ui(ui, "toasts"), preferences);
    g_object_set_data_full(G_OBJECT(window), "editor", editor, g_object_unref);
    g_object_set_data_full(G_OBJECT(window), "widgets", index_widgets(ui),
                           (GDestroyNotify)g_hash_table_unref);
    gtk_window_set_application(window, application);

    qv_jobs_attach(editor);
    qv_transport_attach(editor);
    qv_finding_attach(editor);
    qv_healing_attach(editor);
    qv_actions_attach(editor);
    qv_shortcuts_attach(editor);
    qv_canvas_attach(qv_ui(ui, "canvas"), editor, qv_ui(ui, "canvas_menu"));
    qv_time_ruler_attach(qv_ui(ui, "time_ruler"), editor);
    qv_pitch_ruler_attach(qv_ui(ui, "pitch_ruler"), editor);
    qv_legend_attach(qv_ui(ui, "legend"), editor);
    qv_meter_attach(qv_ui(ui, "meter"), editor);
    qv_overview_attach(qv_ui(ui, "overview"), editor);
    qv_note_form_attach(editor, ui);
    qv_note_summary_attach(editor, ui);
    qv_listening_attach(editor, ui);
    qv_layer_list_attach(editor, ui);
    qv_layer_form_attach(editor, ui);
    qv_toolbar_attach(editor, ui);
    qv_status_attach(editor, ui);
    qv_progress_attach(editor, ui);
    qv_recent_attach(editor, qv_ui(ui, "recent_menu"), qv_ui(ui, "recent_list"));
    qv_focus_attach(editor, ui);
    qv_autosave_attach(editor);
    qv_study_attach(editor);
    qv_watch_attach(editor);
    add_controllers(editor, ui);
    qv_widgets_finish(GTK_WIDGET(window));
    /* Time runs to the right in every language. */
    gtk_widget_set_direction(qv_ui(ui, "picture"), GTK_TEXT_DIR_LTR);
    restore_size(window, preferences);
    gtk_window_present(window);
    return editor;
}
