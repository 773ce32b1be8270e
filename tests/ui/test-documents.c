/* Saving, reopening, recovering, and files that misbehave. */
#include "files/files.h"
#include "ui/tones.h"

#include <glib/gstdio.h>
#include <locale.h>

static void test_save_reopen_render(void)
{
    g_assert_nonnull(setlocale(LC_NUMERIC, test_comma_locale()));
    QvEditor *editor = window_open(write_tones());
    xdo("key b");
    drag(spot_of(editor, 1, LOW_HZ), spot_of(editor, 4, LOW_HZ));
    xdo("key Up shift+Up ctrl+n w");
    click(spot_of(editor, 3, HIGH_HZ));
    await(qv_editor_layer(editor)->mask->count == 1);
    xdo("key m ctrl+s");
    choose_file(editor, "work");
    await(!qv_history_is_modified(editor->history));
    g_autoptr(QvBuffer) first = window_export(editor, "first.wav");
    window_close(editor);

    editor = window_open(NULL);
    xdo("key ctrl+o");
    choose_file(editor, "work.qanvas");
    await(editor->source);
    g_autoptr(QvBuffer) second = window_export(editor, "second.wav");
    window_close(editor);
    g_assert_nonnull(setlocale(LC_NUMERIC, "C"));
    test_cli("render work.qanvas -o third.wav");
    g_autoptr(QvBuffer) third = test_read_audio(test_path("third.wav"));
    g_assert_cmpfloat_with_epsilon(middle_amplitude(first, 0, LOW_HZ * exp2(1.1 / 12)), TONE, 0.03);
    g_assert_true(test_identical(second, first));
    g_assert_true(test_identical(third, first));
}

static bool is_recoverable(void)
{
    g_autofree char *arguments =
        g_strdup_printf("-rq '\"semitones\": 2' '%s/qanvas/recovery'", g_get_user_state_dir());
    return test_run("grep", arguments).status == 0;
}

static void test_kill_and_recover(void)
{
    g_autoptr(GSubprocess) victim =
        desktop_spawn(0, (const char *[]){g_getenv("QV_EDITOR"), write_tones(), NULL});
    xdo("search --sync --onlyvisible --name ^tones windowactivate --sync");
    xdo("key b ctrl+a Up Up");
    await(is_recoverable());
    g_subprocess_force_exit(victim);
    g_subprocess_wait(victim, NULL, NULL);

    QvEditor *editor = window_open(NULL);
    qv_open_at_start(editor, NULL);
    await_dialog("Recover Unsaved Work?");
    xdo("key alt+r");
    await(editor->source);
    g_assert_cmpfloat(qv_editor_layer(editor)->semitones, ==, 2);
    g_assert_true(qv_history_is_modified(editor->history) && is_recoverable());

    xdo("key ctrl+q");
    await_dialog("Save Changes?");
    xdo("key Escape");
    g_object_add_weak_pointer(G_OBJECT(editor), (void **)&editor);
    xdo("key ctrl+q");
    await_dialog("Save Changes?");
    xdo("key alt+d");
    await(!editor);
    g_assert_false(is_recoverable());
}

static void test_unreadable_file(void)
{
    QvEditor *editor = window_open(write_tones());
    const QvSource *before = editor->source;
    qv_open_path(editor, test_write_bytes("<b>words & more.wav", "only words", -1));
    assert_contains(
        adw_message_dialog_get_body(ADW_MESSAGE_DIALOG(await_dialog("Cannot Open the File"))),
        "<b>words & more.wav");
    xdo("key Escape");
    g_assert_true(editor->source == before);
    window_close(editor);
}

static void test_moved_then_changed_source(void)
{
    QvEditor *editor = window_open(write_tones());
    xdo("key b ctrl+a ctrl+s");
    choose_file(editor, "work");
    await(editor->project_path);
    g_assert_cmpint(g_rename(test_path("tones.wav"), test_path("moved.wav")), ==, 0);
    await(strstr(window_message(editor), "moved"));

    qv_open_path(editor, test_path("work.qanvas"));
    await_dialog("Recording Not Found");
    xdo("key alt+l");
    choose_file(editor, "moved.wav");
    await(g_str_has_suffix(qv_source_path(editor->source), "moved.wav") && editor->rhythm);

    g_assert_cmpint(test_run("truncate", "-s 1000044 moved.wav").status, ==, 0);
    await_dialog("Recording Has Changed");
    xdo("key alt+r");
    await(qv_editor_signal(editor)->frames < test_frames(3));
    g_assert_cmpint(qv_editor_mix(editor)->count, ==, 1);
    await(strstr(window_message(editor), "cut off"));
    window_close(editor);
}

static void test_mask_pictures(void)
{
    QvEditor *editor = window_open(write_tones());
    xdo("key r");
    drag(spot_of(editor, 1, 2000), spot_of(editor, 5, 3000));
    gtk_widget_activate_action(GTK_WIDGET(editor->window), "win.export-mask", NULL);
    choose_file(editor, "mask");
    await(strstr(window_message(editor), "mask.png"));
    xdo("key Delete ctrl+n");
    gtk_widget_activate_action(GTK_WIDGET(editor->window), "win.import-mask", NULL);
    choose_file(editor, "mask.png");
    await(qv_editor_layer(editor)->mask->count == 1);
    g_assert_cmpint(qv_editor_mix(editor)->count, ==, 1);
    xdo("key 2");
    g_autoptr(QvBuffer) layer = window_export(editor, "layer.wav");
    g_assert_cmpfloat_with_epsilon(middle_amplitude(layer, 0, HIGH_HZ), TONE, 1e-4);
    g_assert_cmpfloat(middle_amplitude(layer, 0, LOW_HZ), <, 1e-5);
    window_close(editor);
}

static void test_every_dialog_opens(void)
{
    static const char *const DIALOGS[][2] = {{"ctrl+t", "Transform Settings"},
                                             {"ctrl+comma", "Preferences"},
                                             {"ctrl+question", "Keyboard Shortcuts"}};
    QvEditor *editor = window_open(write_tones());
    for (size_t i = 0; i < G_N_ELEMENTS(DIALOGS); i++) {
        xdo("key %s", DIALOGS[i][0]);
        gtk_window_close(await_dialog(DIALOGS[i][1]));
    }
    xdo("key ctrl+t");
    g_assert_nonnull(await_dialog("Transform Settings"));
    window_close(editor);
}

/* What this guards is found by the sanitizers, and by the wait for every thread to end. */
static void test_leaving_in_the_middle(void)
{
    g_autoptr(QvBuffer) noise = test_noise(2, test_frames(200));
    const char *path = test_write_audio("long.wav", noise, QV_ENCODING_PCM16);
    QvEditor *editor = window_open(NULL);
    qv_open_path(editor, path);
    await(editor->shot);
    xdo("key Up space ctrl+e");
    await_dialog("Export");
    xdo("key alt+e");
    choose_file(editor, "slow.ogg");
    xdo("key ctrl+z");
    qv_history_mark_saved(editor->history, qv_editor_mix(editor));
    qv_open_path(editor, write_tones());
    await(qv_editor_signal(editor)->frames == test_frames(6));
    g_assert_false(editor->transport->playing);
    qv_transport_toggle(editor->transport);
    qv_open_path(editor, path);
    window_close(editor);
    const bool finished = g_file_test(test_path("slow.ogg"), G_FILE_TEST_EXISTS);
    g_assert_cmpint(test_count_files(), ==, 2 + finished);
    if (finished)
        assert_contains(test_cli("info slow.ogg"), "3:20.000");
}

static void test_inverted_channel(void)
{
    g_autoptr(QvBuffer) tone = test_silence(2, 3);
    test_add_tone(tone, 440, 0.3, 0, 3, 0.02);
    qv_samples_add(tone->channel[1], tone->channel[0], -2, tone->frames);
    QvEditor *editor = window_open(test_write_audio("in.wav", tone, QV_ENCODING_PCM16));
    assert_contains(window_message(editor), "channel 1 is shown");
    g_assert_cmpint(editor->shot->scene->channel, ==, 0);
    g_assert_true(gtk_toggle_button_get_active(GTK_TOGGLE_BUTTON(
        gtk_grid_get_child_at(GTK_GRID(qv_window_widget(editor->window, "shown_channel")), 1, 0))));
    window_close(editor);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    desktop_start(1);
    g_test_add_func("/window/save-reopen-render", test_save_reopen_render);
    g_test_add_func("/window/kill-and-recover", test_kill_and_recover);
    g_test_add_func("/window/unreadable-file", test_unreadable_file);
    g_test_add_func("/window/moved-then-changed-source", test_moved_then_changed_source);
    g_test_add_func("/window/inverted-channel", test_inverted_channel);
    g_test_add_func("/window/mask-pictures", test_mask_pictures);
    g_test_add_func("/window/every-dialog-opens", test_every_dialog_opens);
    g_test_add_func("/window/leaving-in-the-middle", test_leaving_in_the_middle);
    return g_test_run();
}
