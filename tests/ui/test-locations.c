/* Files that are named by a URI, and names that only look like one. */
#include "files/files.h"
#include "ui/tones.h"

#include <glib/gstdio.h>

#define PLACE "resource:///far/"

/* Resources are files with no local path that need no server. */
static void publish(const char *first, const char *second)
{
    g_autofree char *list =
        g_strdup_printf("<gresources><gresource prefix='/far'><file>%s</file><file>%s</file>"
                        "</gresource></gresources>",
                        first, second);
    test_write_bytes("far.xml", list, -1);
    g_assert_cmpint(test_run("glib-compile-resources", "far.xml --target=far.bin").status, ==, 0);
    g_autoptr(GResource) resource = g_resource_load(test_path("far.bin"), NULL);
    g_resources_register(resource);
    g_assert_cmpint(g_unlink(test_path(first)) + g_unlink(test_path(second)), ==, 0);
}

static void drop(const QvEditor *editor, const char *uri)
{
    g_autoptr(GListModel) controllers =
        gtk_widget_observe_controllers(qv_window_widget(editor->window, "pages"));
    g_autoptr(GFile) file = g_file_new_for_uri(uri);
    g_auto(GValue) files = G_VALUE_INIT;
    g_value_take_boxed(g_value_init(&files, GDK_TYPE_FILE_LIST),
                       gdk_file_list_new_from_array(&file, 1));
    gboolean taken = FALSE;
    for (guint i = 0; i < g_list_model_get_n_items(controllers); i++) {
        g_autoptr(GObject) controller = g_list_model_get_item(controllers, i);
        if (GTK_IS_DROP_TARGET(controller))
            g_signal_emit_by_name(controller, "drop", &files, 10.0, 10.0, &taken);
    }
    g_assert_true(taken);
}

static void assert_refused(QvEditor *editor, const char *uri, const char *words)
{
    drop(editor, uri);
    GtkWindow *dialog = await_dialog("Cannot Open the File");
    assert_contains(adw_message_dialog_get_body(ADW_MESSAGE_DIALOG(dialog)), words);
    gtk_window_close(dialog);
    g_assert_null(editor->source);
}

static void test_dropped_recording(void)
{
    g_autoptr(QvBuffer) noise = test_noise(2, test_frames(1));
    test_write_audio("take 1.wav", noise, QV_ENCODING_FLOAT);
    test_write_audio("take 2.wav", noise, QV_ENCODING_PCM16);
    g_autoptr(QvBuffer) written = test_read_audio(test_path("take 1.wav"));
    publish("take 1.wav", "take 2.wav");
    QvEditor *editor = window_open(NULL);
    drop(editor, PLACE "take%201.wav");
    await(editor->source);
    g_autofree char *name = qv_editor_name(editor);
    g_assert_cmpstr(name, ==, "take 1");
    g_autoptr(QvBuffer) got = test_read_all(qv_editor_signal(editor));
    g_assert_true(test_identical(got, written));
    g_assert_true(qv_source_is_in_place(editor->source));

    qv_open_at_start(editor, PLACE "take%202.wav");
    await(g_str_has_suffix(qv_source_path(editor->source), "/take 2.wav"));
    window_close(editor);
}

static void test_true_messages(void)
{
    test_write_bytes("words.wav", "only words", -1);
    test_write_bytes("work.qanvas", "{}", -1);
    publish("words.wav", "work.qanvas");
    QvEditor *editor = window_open(NULL);
    assert_refused(
        editor, "nowhere://me:secret@localhost/a%20b.wav",
        "nowhere://me@localhost/a b.wav: this computer cannot read “nowhere:” addresses");
    assert_refused(editor, PLACE "absent.wav", "does not exist");
    assert_refused(editor, PLACE "words.wav", PLACE "words.wav: ");
    assert_refused(editor, PLACE "work.qanvas", PLACE "work.qanvas: a project opens only from");
    window_close(editor);
    g_autofree char *search = g_strdup_printf("'%s' -name words.wav", g_get_user_data_dir());
    g_assert_cmpstr(test_run("find", search).out, ==, "");
}

static void test_command_line(void)
{
    g_autoptr(QvBuffer) noise = test_noise(1, 1000);
    test_write_audio("Op.27:2.wav", noise, QV_ENCODING_PCM16);
    g_autofree char *uri =
        g_filename_to_uri(test_write_audio("by uri.wav", noise, QV_ENCODING_PCM16), NULL, NULL);
    g_autoptr(GSubprocess) program =
        desktop_spawn(0, (const char *[]){"env", "-C", test_path(""), g_getenv("QV_EDITOR"),
                                          "Op.27:2.wav", uri, "nowhere:///a.wav", NULL});
    xdo("search --sync --name ^Op.27:2");
    xdo("search --sync --name '^by uri'");
    xdo("search --sync --name '^Cannot Open the File'");
    g_subprocess_send_signal(program, SIGTERM);
    g_assert_true(g_subprocess_wait_check(program, NULL, NULL));
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    desktop_start(1);
    g_test_add_func("/window/dropped-recording", test_dropped_recording);
    g_test_add_func("/window/true-messages", test_true_messages);
    g_test_add_func("/window/command-line", test_command_line);
    return g_test_run();
}
