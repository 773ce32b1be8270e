/* Finding, showing and correcting the notes, and their files. */
#include "files/files.h"
#include "io/export.h"
#include "notes/finding.h"
#include "picture/scene.h"
#include "ui/piece.h"

static int count_between(const QvEditor *editor, double start_s, double end_s)
{
    g_autoptr(GArray) notes = qv_mix_notes_between(qv_editor_mix(editor), start_s, end_s);
    return (int)notes->len;
}

/* Once, and as soon as the first notes arrive, whatever the machine's speed. */
static void press_stop(void *data, unsigned changes G_GNUC_UNUSED)
{
    QvEditor *editor = data;
    if (count_between(editor, 0, 60) > 0 && !g_object_get_data(data, "stopped")) {
        g_object_set_data(data, "stopped", data);
        g_signal_emit_by_name(qv_window_widget(editor->window, "finding_stop"), "clicked");
    }
}

/* Before any work can have ended, whatever the machine's speed. */
static void stop_the_rest(void *data, unsigned changes G_GNUC_UNUSED)
{
    const QvEditor *editor = data;
    g_signal_emit_by_name(qv_window_widget(editor->window, "overview_stop"), "clicked");
    g_signal_emit_by_name(qv_window_widget(editor->window, "chore_stop"), "clicked");
}

static void test_stopping_the_beats(void)
{
    QvEditor *editor = window_open(NULL);
    qv_editor_follow(editor, QV_CHANGED_SOURCE, stop_the_rest, editor);
    qv_open_path(editor, piece_write());
    await(editor->source && editor->jobs->len == 0);
    window_await_picture(editor);
    g_assert_true(!editor->rhythm && editor->shot->scene->without_overview);
    g_action_group_activate_action(G_ACTION_GROUP(editor->window), "find-beats", NULL);
    await(editor->rhythm && editor->waveform);
    g_assert_false(g_action_group_get_action_enabled(G_ACTION_GROUP(editor->window), "find-beats"));
    window_close(editor);
}

static void test_finding(void)
{
    g_autoptr(QvBuffer) piece = test_read_audio(piece_write());
    g_autoptr(QvBuffer) song = test_silence(1, 60);
    for (int end = 0; end < 2; end++)
        qv_samples_add(song->channel[0] + test_frames(52 * end), piece->channel[0], 1,
                       piece->frames);
    QvEditor *editor = window_open(NULL);
    qv_editor_follow(editor, QV_CHANGED_NOTES, press_stop, editor);
    qv_open_path(editor, test_write_audio("song.wav", song, QV_ENCODING_PCM16));
    await(editor->source && qv_finding_progress(editor) < 0);
    g_assert_cmpint(count_between(editor, 52, 60), ==, 0);
    g_assert_false(gtk_widget_get_visible(qv_window_widget(editor->window, "finding")));

    xdo("key ctrl+a Delete Escape");
    click_widget(editor, "find_notes");
    await(!qv_history_is_finding(editor->history));
    const int found = count_between(editor, 0, 60);
    g_assert_cmpint(count_between(editor, 0, 8), >=, PIECE_NOTES / 2);
    g_assert_cmpint(count_between(editor, 52, 60), >=, PIECE_NOTES / 2);
    xdo("key ctrl+z");
    g_assert_cmpint(count_between(editor, 0, 60), ==, found);
    g_assert_false(qv_history_is_modified(editor->history));
    window_close(editor);
}

static void test_changed_recording(void)
{
    g_autoptr(QvBuffer) piece = test_read_audio(piece_write());
    g_autoptr(QvBuffer) later = test_silence(1, 18);
    qv_samples_add(later->channel[0] + test_frames(10), piece->channel[0], 1, piece->frames);
    test_write_audio("later.wav", later, QV_ENCODING_PCM16);
    QvEditor *editor = window_open(test_write_audio("take.wav", piece, QV_ENCODING_PCM16));
    await(!qv_history_is_finding(editor->history));
    g_assert_cmpint(count_between(editor, 0, 8), >=, PIECE_NOTES / 2);

    g_assert_cmpint(test_run("cp", "later.wav take.wav").status, ==, 0);
    await_dialog("Recording Has Changed");
    xdo("key alt+r");
    await(qv_editor_signal(editor)->frames == later->frames &&
          !qv_history_is_finding(editor->history));
    g_assert_cmpint(count_between(editor, 0, 8), ==, 0);
    g_assert_cmpint(count_between(editor, 10, 18), >=, PIECE_NOTES / 2);
    window_close(editor);
}

static uint32_t pixel_over(const QvEditor *editor, double time_s, double key)
{
    await(editor->shot->scene->roll.all ==
          g_settings_get_boolean(editor->preferences, "show-notes"));
    const QvImage *image = editor->shot->image;
    cairo_surface_t *canvas = widget_capture(qv_window_widget(editor->window, "canvas"));
    const size_t at = (size_t)qv_viewport_y(&editor->view, log2(key_hz(key))) * image->width +
                      (size_t)qv_viewport_x(&editor->view, time_s);
    uint32_t pixel = 0;
    memcpy(&pixel, cairo_image_surface_get_data(canvas) + 4 * at, sizeof pixel);
    cairo_surface_destroy(canvas);
    return pixel;
}

static void test_showing(void)
{
    QvEditor *editor = piece_open();
    const uint32_t with_line = pixel_over(editor, 3.73, 69);
    xdo("key p");
    g_assert_cmphex(pixel_over(editor, 3.73, 69), !=, with_line);
    xdo("key p f shift+f");
    g_assert_cmpfloat_with_epsilon(editor->view.shown.low_octave, log2(key_hz(45.5)), 0.01);
    g_assert_cmpfloat_with_epsilon(editor->view.shown.high_octave, log2(key_hz(78.8)), 0.01);

    click(spot_of_key(editor, 1.5, 64));
    xdo("key Up");
    GtkRange *slider = GTK_RANGE(qv_window_widget(editor->window, "sensitivity"));
    gtk_range_set_value(slider, 30);
    g_assert_cmpstr(note_names(editor), ==, "C3 F4 A4 G3 E5");
    gtk_range_set_value(slider, 0);
    g_assert_cmpstr(note_names(editor), ==, "F4");
    xdo("key ctrl+z");
    g_assert_cmpfloat(gtk_range_get_value(slider), ==, 50);

    xdo("key 4");
    g_assert_true(gtk_widget_get_mapped(qv_window_widget(editor->window, "blend")));
    gtk_range_set_value(GTK_RANGE(qv_window_widget(editor->window, "blend")), 0);
    g_autoptr(QvBuffer) synth = render_heard(editor);
    g_autoptr(QvBuffer) source = test_read_all(qv_editor_signal(editor));
    g_assert_cmpfloat(chord_amplitude(synth, 1, 65), >, 10 * chord_amplitude(synth, 1, 64));
    g_assert_cmpfloat(test_error_db(synth, source), >, -6);
    window_close(editor);
}

static void assert_sound_unchanged(const QvEditor *editor)
{
    g_autoptr(QvBuffer) heard = render_heard(editor);
    g_autoptr(QvBuffer) source = test_read_all(qv_editor_signal(editor));
    g_assert_true(test_identical(heard, source));
}

static void test_correcting_by_pointer(void)
{
    QvEditor *editor = piece_open();
    xdo("key x");
    drag(spot_of_key(editor, 1.7, 64), spot_of_key(editor, 1.7, 52));
    drag(spot_of_key(editor, 2.48, 52), spot_of_key(editor, 1.98, 52));
    g_assert_cmpfloat_with_epsilon(chosen_note(editor).note->end_s, 2, 0.06);
    click(spot_of_key(editor, 3.3, 69));
    xdo("key Delete");
    g_assert_cmpstr(note_names(editor), ==, "C3 E3 F3 G3 E5");
    double_click(spot_of_key(editor, 3.7, 69));
    await(qv_editor_has_chosen(editor));
    g_assert_cmpstr(chosen_names(editor), ==, "A4");
    g_assert_cmpfloat_with_epsilon(chosen_note(editor).note->start_s, 3, 0.1);
    double_click(spot_of_key(editor, 6, 55));
    g_assert_cmpfloat_with_epsilon(chosen_note(editor).note->start_s, 6, 0.02);
    assert_sound_unchanged(editor);
    xdo("key --repeat 5 ctrl+z");
    g_assert_false(qv_history_is_modified(editor->history));
    window_close(editor);
}

static void test_correcting_by_keys(void)
{
    QvEditor *editor = piece_open();
    xdo("key x period shift+Up Down slash");
    g_assert_cmpstr(note_names(editor), ==, "B3 E4 B3 F3 A4 G3 E5");
    xdo("key comma comma j shift+Right shift+alt+Left");
    g_assert_cmpstr(note_names(editor), ==, "B3 E4 F3 A4 G3 E5");
    g_assert_true(chosen_note(editor).note->start_s < 1 && chosen_note(editor).note->end_s > 2.5);
    const Spot known = spot_of_key(editor, 3.7, 69);
    xdo("mousemove %d %d key a", known.x, known.y);
    assert_contains(window_message(editor), "a note here already");
    xdo("key --repeat 12 ctrl+Up");
    xdo("key a");
    await(count_between(editor, 0, 8) == PIECE_NOTES + 1);
    assert_sound_unchanged(editor);

    xdo("key n Delete x Delete");
    assert_contains(window_message(editor), "would change the sound");
    g_assert_cmpint(count_between(editor, 0, 8), ==, PIECE_NOTES + 1);
    window_close(editor);
}

static void test_files(void)
{
    QvEditor *editor = piece_open();
    xdo("key shift+m Up ctrl+shift+e");
    await_dialog("Export Notes");
    xdo("key alt+e");
    choose_file(editor, "melody");
    await(strstr(window_message(editor), "Exported 3 notes"));
    xdo("key ctrl+z");
    gtk_widget_activate_action(GTK_WIDGET(editor->window), "win.import-notes", NULL);
    choose_file(editor, "melody.mid");
    await(strstr(window_message(editor), "Imported 3 notes"));
    g_assert_cmpstr(note_names(editor), ==, "F4 A♯4 F5");
    assert_sound_unchanged(editor);

    test_write_bytes("bad.csv", "start_s,end_s,midi_key\n1,2,60\n2,x,62\n", -1);
    gtk_widget_activate_action(GTK_WIDGET(editor->window), "win.import-notes", NULL);
    choose_file(editor, "bad.csv");
    assert_contains(
        adw_message_dialog_get_body(ADW_MESSAGE_DIALOG(await_dialog("Cannot Import the Notes"))),
        " 3");
    xdo("key Escape");
    xdo("key ctrl+z");
    g_assert_cmpint(count_between(editor, 0, 8), ==, PIECE_NOTES);
    window_close(editor);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    desktop_start(1);
    g_test_add_func("/window/finding", test_finding);
    g_test_add_func("/window/changed-recording", test_changed_recording);
    g_test_add_func("/window/showing", test_showing);
    g_test_add_func("/window/correcting-by-pointer", test_correcting_by_pointer);
    g_test_add_func("/window/correcting-by-keys", test_correcting_by_keys);
    g_test_add_func("/window/note-files", test_files);
    g_test_add_func("/window/stopping-the-beats", test_stopping_the_beats);
    return g_test_run();
}
