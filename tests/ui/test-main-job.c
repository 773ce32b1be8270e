/* Open, select, hear and export, from end to end. */
#include "project/demo.h"
#include "ui/piece.h"
#include "ui/recorder.h"
#include "ui/tones.h"

static void test_paint_out_a_tone(void)
{
    QvEditor *editor = window_open(write_tones());
    xdo("key b bracketright bracketright bracketright");
    drag(spot_of(editor, 0.5, HIGH_HZ), spot_of(editor, 5.5, HIGH_HZ));
    xdo("key m");
    click(spot_in(editor, "time_ruler", qv_viewport_x(&editor->view, 1.5), 10));
    g_assert_cmpfloat_with_epsilon(editor->transport->position_s, 1.5, 0.01);
    drag(spot_in(editor, "time_ruler", qv_viewport_x(&editor->view, 4), 10),
         spot_in(editor, "time_ruler", qv_viewport_x(&editor->view, 2), 10));
    g_assert_true(editor->transport->looping);

    GSubprocess *recorder = start_recording();
    xdo("key space");
    await(editor->transport->position_s > 3 && loudest_recorded(LOW_HZ) > 0.98 * TONE);
    g_assert_cmpfloat(loudest_recorded(HIGH_HZ), <, 0.02 * TONE);
    xdo("key 0");
    await(loudest_recorded(HIGH_HZ) > 0.98 * TONE);
    g_assert_false(editor->transport->clipped);
    xdo("key 1");
    gtk_range_set_value(GTK_RANGE(qv_window_widget(editor->window, "layer_gain")), 24);
    xdo("key m");
    await(editor->transport->clipped && editor->transport->level[1] > 1);
    xdo("key ctrl+z ctrl+z space");
    g_assert_false(editor->transport->playing);
    stop_recording(recorder);

    g_autoptr(QvBuffer) exported = window_export(editor, "out.wav");
    g_assert_cmpint(exported->frames, ==, test_frames(6));
    g_assert_cmpfloat_with_epsilon(middle_amplitude(exported, 0, LOW_HZ), TONE, 1e-5);
    g_assert_cmpfloat(middle_amplitude(exported, 0, HIGH_HZ), <, 1e-3 * TONE);
    window_close(editor);
}

static void test_keys_follow_the_tuning(void)
{
    QvEditor *editor = window_open(write_tones());
    gtk_spin_button_set_value(GTK_SPIN_BUTTON(qv_window_widget(editor->window, "tuning")), 415);
    GSubprocess *recorder = start_recording();
    click(spot_in(editor, "pitch_ruler", 80, qv_viewport_y(&editor->view, log2(835))));
    await(loudest_recorded(830) > 0.08);
    g_assert_cmpfloat(loudest_recorded(880), <, 0.5 * loudest_recorded(830));
    stop_recording(recorder);
    window_close(editor);
}

static void test_fix_the_demo(void)
{
    const double wrong_hz = qv_pitch_hz(QV_DEMO_WRONG_KEY, 440),
                 right_hz = qv_pitch_hz(QV_DEMO_WRONG_KEY + 1, 440);
    QvEditor *editor = window_open(NULL);
    click_widget(editor, "demo");
    await(editor->rhythm && !qv_history_is_finding(editor->history));
    g_assert_false(qv_history_is_modified(editor->history));
    window_await_picture(editor);
    const Spot wrong = spot_of(editor, QV_DEMO_WRONG_NOTE_S, wrong_hz);
    drag(wrong, (Spot){wrong.x, wrong.y - 5});
    g_assert_cmpuint(editor->chosen->len, ==, 1);
    g_assert_cmpfloat_with_epsilon(chosen_note(editor).semitones, 1, 0.1);
    g_assert_cmpint(qv_editor_mix(editor)->count, ==, 0);

    g_autoptr(QvBuffer) exported = window_export(editor, "fixed.wav");
    const QvBuffer note = test_span(exported, 5.17, 5.37);
    g_assert_cmpfloat_with_epsilon(test_pitch(&note, 780, 940), right_hz, 3);
    g_assert_cmpfloat(test_amplitude(&note, 0, wrong_hz), <,
                      0.1 * test_amplitude(&note, 0, right_hz));

    xdo("key ctrl+z");
    g_assert_cmpfloat(chosen_note(editor).semitones, ==, 0);
    g_assert_false(qv_history_is_modified(editor->history));
    window_close(editor);
}

static void test_sound_server_dies(void)
{
    QvEditor *editor = window_open(write_tones());
    xdo("key l space");
    await(editor->transport->position_s > 0.2);
    const int saved = test_capture_stderr();
    desktop_kill_sound();

    await(!editor->transport->playing);
    assert_contains(window_message(editor), "Cannot play: the audio device");
    qv_editor_say(editor, "%s", "");
    xdo("key space");
    await(strstr(window_message(editor), "Cannot play"));
    g_autofree char *noise = test_release_stderr(saved);
    g_assert_cmpstr(noise, ==, "");

    xdo("key b ctrl+a ctrl+s");
    choose_file(editor, "kept");
    await(editor->project_path && gtk_window_is_active(editor->window));
    g_assert_true(g_file_test(test_path("kept.qanvas"), G_FILE_TEST_IS_REGULAR));

    desktop_start_sound();
    xdo("key Home space");
    await(editor->transport->position_s > 0.2);
    window_close(editor);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    desktop_start(1);
    g_test_add_func("/window/paint-out-a-tone", test_paint_out_a_tone);
    g_test_add_func("/window/keys-follow-the-tuning", test_keys_follow_the_tuning);
    g_test_add_func("/window/fix-the-demo", test_fix_the_demo);
    g_test_add_func("/window/sound-server-dies", test_sound_server_dies);
    return g_test_run();
}
