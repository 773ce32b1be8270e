/* Selecting notes, and editing their sound. */
#include "mask/sample.h"
#include "picture/scene.h"
#include "ui/piece.h"
#include "ui/recorder.h"

#define FULL (0.85 * PIECE_AMPLITUDE)
#define GONE (0.15 * PIECE_AMPLITUDE)

static void test_point_click_and_drag(void)
{
    QvEditor *editor = piece_open();
    const Spot overtone = spot_of(editor, 3.7, 2 * key_hz(69));
    xdo("mousemove %d %d", overtone.x, overtone.y);
    await(editor->shot->scene->overlays->len == 1);
    const QvMask *glow = g_array_index(editor->shot->scene->overlays, QvOverlay, 0).mask;
    await(qv_mask_near(glow, (QvPoint){3.7, 3 * key_hz(69)}, 0.01, 0.01) > 0.5);
    g_assert_cmpfloat(qv_mask_near(glow, (QvPoint){3.7, key_hz(53)}, 0.01, 0.01), <, 0.1);

    GSubprocess *recorder = start_recording();
    click(overtone);
    g_assert_cmpstr(chosen_names(editor), ==, "A4");
    await(loudest_recorded(key_hz(69)) > FULL);
    g_assert_cmpfloat(loudest_recorded(key_hz(53)), <, GONE);
    g_assert_false(qv_history_is_modified(editor->history));

    qv_transport_set_range(editor->transport, 5.2, 6.3);
    xdo("key space");
    drag(spot_of_key(editor, 5.7, 76.3), spot_of_key(editor, 5.75, 74.3));
    g_assert_cmpfloat_with_epsilon(chosen_note(editor).semitones, -2.3, 1e-6);
    g_assert_cmpfloat(
        gtk_spin_button_get_value(GTK_SPIN_BUTTON(qv_window_widget(editor->window, "note_cents"))),
        ==, -30);
    await(loudest_recorded(key_hz(74)) > FULL);
    g_assert_true(editor->transport->playing);
    stop_recording(recorder);
    xdo("key space ctrl+z");
    g_assert_false(qv_history_is_modified(editor->history));
    window_close(editor);
}

static void test_keys_and_sidebar(void)
{
    QvEditor *editor = piece_open();
    xdo("key period period Up Up shift+Down period Delete period");
    click(spot_in(editor, "note_gain", 20, 12));
    xdo("key ctrl+a minus 6 Return");
    g_assert_cmpstr(note_names(editor), ==, "C3 F♯4 F3 A4 G3 E5");
    g_assert_cmpint(qv_editor_mix(editor)->count, ==, 0);
    g_autoptr(QvBuffer) edited = render_heard(editor);
    g_assert_cmpfloat(chord_amplitude(edited, 1, 65.9), >, FULL);
    g_assert_cmpfloat(chord_amplitude(edited, 1, 64), <, GONE);
    g_assert_cmpfloat(chord_amplitude(edited, 3, 53), <, GONE);
    g_assert_cmpfloat_with_epsilon(chord_amplitude(edited, 3, 69), PIECE_AMPLITUDE / 2, 0.01);

    xdo("key comma comma");
    g_assert_cmpstr(gtk_label_get_text(GTK_LABEL(qv_window_widget(editor->window, "note_summary"))),
                    ==, "E4 → F♯4 −10¢");
    xdo("key alt+period alt+period BackSpace");
    g_autoptr(QvBuffer) reset = render_heard(editor);
    g_autoptr(QvBuffer) source = test_read_all(qv_editor_signal(editor));
    g_assert_true(test_identical(reset, source));
    window_close(editor);
}

static void test_selecting_many(void)
{
    QvEditor *editor = piece_open();
    drag(spot_of_key(editor, 0.5, 72), spot_of_key(editor, 3.5, 51));
    g_assert_cmpstr(chosen_names(editor), ==, "E4 F3 A4");
    click_holding("shift", spot_of_key(editor, 5.5, 55));
    click_holding("ctrl", spot_of_key(editor, 1.5, 64));
    g_assert_cmpstr(chosen_names(editor), ==, "F3 A4 G3");
    xdo("key ctrl+i");
    g_assert_cmpstr(chosen_names(editor), ==, "C3 E4 E5");
    click(spot_of_key(editor, 7.5, 60));
    g_assert_cmpstr(chosen_names(editor), ==, "");

    const Spot key =
        spot_in(editor, "pitch_ruler", 80, qv_viewport_y(&editor->view, log2(key_hz(64))));
    double_click(key);
    g_assert_cmpstr(chosen_names(editor), ==, "E4 E5");
    click((Spot){key.x - 20, key.y});
    g_assert_cmpstr(chosen_names(editor), ==, "E4");
    xdo("key shift+s");
    await(editor->chosen->len > 1);
    xdo("key shift+b");
    g_assert_cmpstr(chosen_names(editor), ==, "C3 F3 G3");
    xdo("key shift+m");
    g_assert_cmpstr(chosen_names(editor), ==, "E4 A4 E5");

    xdo("key 2");
    g_autoptr(QvBuffer) alone = window_export(editor, "alone.wav");
    xdo("key 3");
    g_autoptr(QvBuffer) without = window_export(editor, "without.wav");
    g_assert_true(chord_amplitude(alone, 3, 69) > FULL && chord_amplitude(alone, 3, 53) < GONE);
    g_assert_true(chord_amplitude(without, 3, 69) < GONE && chord_amplitude(without, 3, 53) > FULL);
    window_close(editor);
}

static void test_a_layer_of_notes(void)
{
    QvEditor *editor = piece_open();
    xdo("key shift+m ctrl+j m e bracketright bracketright bracketright bracketright");
    g_assert_cmpint(qv_editor_mix(editor)->count, ==, 1);
    g_assert_cmpstr(qv_editor_layer(editor)->name, ==, "Melody");
    drag(spot_of_key(editor, 2.9, 69), spot_of_key(editor, 4.6, 69));
    g_autoptr(QvBuffer) mended = render_heard(editor);
    g_assert_cmpfloat(chord_amplitude(mended, 1, 64), <, GONE);
    g_assert_cmpfloat(chord_amplitude(mended, 3, 69), >, FULL);
    xdo("key ctrl+f m v");
    assert_contains(window_message(editor), "no painted edge");
    drag(spot_of_key(editor, 1.5, 64), spot_of_key(editor, 1.5, 67));
    g_assert_cmpstr(note_names(editor), ==, "C3 G4 F3 C5 G3 G5");
    window_close(editor);
}

static void test_pitch_and_key(void)
{
    QvEditor *editor = piece_open();
    xdo("key ctrl+k");
    await_dialog("Change Key or Mode");
    xdo("key alt+h");
    g_assert_cmpstr(note_names(editor), ==, "C3 D♯4 F3 G♯4 G3 D♯5");
    xdo("key ctrl+z");
    click(spot_of_key(editor, 5.5, 76.3));
    xdo("key ctrl+p");
    await_dialog("Correct Pitch");
    xdo("key alt+o");
    g_assert_cmpfloat_with_epsilon(chosen_note(editor).semitones, -0.3, 1e-4);
    window_close(editor);
}

static void test_time_and_pitch_line(void)
{
    QvEditor *editor = piece_open();
    g_settings_set_boolean(editor->preferences, "show-beats", FALSE);
    drag(spot_of_key(editor, 1.5, 64), spot_of_key(editor, 3.53, 64.3));
    g_assert_cmpfloat_with_epsilon(chosen_note(editor).move_s, 2, 0.02);
    g_assert_cmpfloat(chosen_note(editor).semitones, ==, 0);
    qv_transport_seek(editor->transport, 5);
    xdo("key ctrl+c ctrl+v Up Up Up");
    g_autoptr(QvBuffer) moved = render_heard(editor);
    g_assert_cmpfloat(chord_amplitude(moved, 1, 64), <, GONE);
    g_assert_cmpfloat(chord_amplitude(moved, 3, 64), >, FULL);
    g_assert_cmpfloat(chord_amplitude(moved, 5, 67), >, FULL);

    xdo("key Escape d");
    drag(spot_of_key(editor, 3.05, 70), spot_of_key(editor, 4.45, 70));
    g_assert_cmpstr(chosen_names(editor), ==, "A4");
    g_assert_cmpfloat_with_epsilon(qv_line_cents_at(chosen_note(editor).treatment->line, 3.7), 100,
                                   12);
    window_close(editor);
}

static void test_speed(void)
{
    QvEditor *editor = piece_open();
    xdo("key --repeat 5 less");
    g_assert_cmpfloat(editor->transport->speed, ==, 0.5);
    g_autoptr(QvBuffer) slow = window_export(editor, "slow.wav");
    g_assert_cmpint(slow->frames, ==, test_frames(16));
    g_assert_cmpfloat(chord_amplitude(slow, 7, 69), >, FULL);
    xdo("key --repeat 12 greater");
    g_assert_cmpfloat(editor->transport->speed, ==, 4);
    window_close(editor);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    desktop_start(1);
    g_test_add_func("/window/point-click-and-drag", test_point_click_and_drag);
    g_test_add_func("/window/keys-and-sidebar", test_keys_and_sidebar);
    g_test_add_func("/window/selecting-many", test_selecting_many);
    g_test_add_func("/window/a-layer-of-notes", test_a_layer_of_notes);
    g_test_add_func("/window/pitch-and-key", test_pitch_and_key);
    g_test_add_func("/window/time-and-pitch-line", test_time_and_pitch_line);
    g_test_add_func("/window/speed", test_speed);
    return g_test_run();
}
