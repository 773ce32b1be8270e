/* The main job on a Wayland compositor. It has no input devices, so actions stand in for keys. */
#include "ui/tones.h"

static void activate(const QvEditor *editor, const char *action)
{
    g_assert_true(gtk_widget_activate_action(GTK_WIDGET(editor->window), action, NULL));
    desktop_settle();
}

static GtkWindow *shown_dialog(const QvEditor *editor)
{
    g_autoptr(GList) windows = gtk_window_list_toplevels();
    for (const GList *link = windows; link; link = link->next)
        if (gtk_window_get_transient_for(link->data) == editor->window &&
            gtk_widget_get_mapped(link->data) && gtk_widget_get_width(link->data) > 0)
            return link->data;
    return NULL;
}

static void test_open_edit_play(void)
{
    static const char *const DIALOGS[] = {"win.export", "win.preferences", "win.open"};
    QvEditor *editor = window_open(write_tones());
    g_assert_cmpstr(G_OBJECT_TYPE_NAME(gdk_display_get_default()), ==, "GdkWaylandDisplay");
    g_settings_set_string(editor->preferences, "tool", "brush");
    activate(editor, "win.select-all");
    g_assert_cmpfloat(gain_at(editor, 3, LOW_HZ), ==, 1);
    window_await_picture(editor);

    qv_transport_set_looping(editor->transport, true);
    qv_transport_toggle(editor->transport);
    await(editor->transport->position_s > 0.2);
    qv_transport_toggle(editor->transport);

    for (size_t i = 0; i < G_N_ELEMENTS(DIALOGS); i++) {
        activate(editor, DIALOGS[i]);
        await(shown_dialog(editor));
        gtk_window_close(shown_dialog(editor));
        await(!shown_dialog(editor));
    }
    const double wide = editor->view.width;
    gtk_window_maximize(editor->window);
    await(editor->view.width > wide);
    window_await_picture(editor);
    window_close(editor);
}

static bool compositor_got(const char *pattern)
{
    g_autofree char *path = g_build_filename(g_get_home_dir(), DESKTOP_WAYLAND_LOG, NULL);
    g_autofree char *text = test_read_text(path);
    g_usleep(20000);
    return g_regex_match_simple(pattern, text, G_REGEX_DOTALL | G_REGEX_RAW, 0);
}

static void test_the_program(void)
{
    g_autoptr(GSubprocess) program =
        desktop_spawn(0, (const char *[]){"env", "G_DEBUG=fatal-criticals", g_getenv("QV_EDITOR"),
                                          write_clicks(), NULL});
    await(compositor_got("set_title\\(\"clicks.*attach\\(wl_buffer"));
    g_subprocess_send_signal(program, SIGTERM);
    g_assert_true(g_subprocess_wait_check(program, NULL, NULL));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    desktop_start_wayland();
    g_test_add_func("/wayland/open-edit-play", test_open_edit_play);
    g_test_add_func("/wayland/the-program", test_the_program);
    return g_test_run();
}
