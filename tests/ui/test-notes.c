/* Layers of picked notes: adding to them, merging them, and painting on them once moved. */
#include "document/layer-notes.h"
#include "mask/sample.h"
#include "picture/scene.h"
#include "ui/tones.h"

/* A4, then D5, then F5. */
static QvEditor *open_melody(void)
{
    g_autoptr(QvBuffer) melody = test_silence(1, 8);
    test_add_tone(melody, 440, 0.3, 1, 2, 0.02);
    test_add_tone(melody, 587.33, 0.3, 3, 4, 0.02);
    test_add_tone(melody, 698.46, 0.3, 5, 6, 0.02);
    test_add_tone(melody, 3000, 0.00002, 6.5, 7.5, 0.02);
    return window_open(test_write_audio("melody.wav", melody, QV_ENCODING_FLOAT));
}

static void click_with(QvEditor *editor, const char *key, double time_s, double hz)
{
    const QvMix *before = qv_editor_mix(editor);
    const Spot spot = spot_of(editor, time_s, hz);
    window_await_picture(editor);
    if (key)
        xdo("mousemove %d %d keydown %s click 1 keyup %s", spot.x, spot.y, key, key);
    else
        click(spot);
    await(qv_editor_mix(editor) != before);
}

static void test_added_and_merged_notes(void)
{
    QvEditor *editor = open_melody();
    click_with(editor, NULL, 1.5, 440);
    click_with(editor, "ctrl", 3.5, 587);
    g_assert_cmpint(qv_layer_note_count(qv_editor_layer(editor)), ==, 2);
    click_with(editor, NULL, 5.5, 698);
    xdo("key Up ctrl+m");
    assert_contains(window_message(editor), "gain, pitch and muting of the lower one");
    g_assert_cmpint(qv_layer_note_count(qv_editor_layer(editor)), ==, 3);
    click_with(editor, "alt", 3.5, 587);
    g_assert_cmpint(qv_layer_note_count(qv_editor_layer(editor)), ==, 2);

    xdo("key Up Up");
    gtk_widget_activate_action(GTK_WIDGET(editor->window), "win.export-events", "s", "labels");
    choose_file(editor, "notes.txt");
    await(strstr(window_message(editor), "notes.txt"));
    g_autofree char *labels = test_read_text(test_path("notes.txt"));
    g_assert_true(g_regex_match_simple("^\\S+\t\\S+\tB4\n\\S+\t\\S+\tG5\n$", labels, 0, 0));
    window_close(editor);
}

static void test_taking_notes_out(void)
{
    QvEditor *editor = open_melody();
    click_with(editor, NULL, 1.5, 440);
    click_with(editor, "ctrl", 3.5, 587);
    click_with(editor, "ctrl", 5.5, 698);
    click_with(editor, "alt", 1.5, 440);
    g_assert_cmpstr(qv_editor_layer(editor)->name, ==, "D5");
    g_assert_cmpfloat_with_epsilon(qv_editor_layer(editor)->note.pitch_hz, 587.3, 1);
    g_autoptr(QvBuffer) source = test_read_all(qv_editor_signal(editor));
    g_autoptr(QvBuffer) layer =
        test_render(source, qv_editor_mix(editor), QV_LAYER(editor->layer_id));
    const QvBuffer before = test_span(source, 0.5, 2.5), left = test_span(layer, 0.5, 2.5);
    g_assert_cmpfloat(10 * log10(test_energy(&left) / test_energy(&before) + 1e-30), <, -80);

    xdo("key r keydown alt");
    drag(spot_of(editor, 4.5, 100), spot_of(editor, 7, 10000));
    xdo("keyup alt");
    g_assert_cmpint(qv_layer_note_count(qv_editor_layer(editor)), ==, 1);
    window_close(editor);
}

static void test_painting_on_a_moved_layer(void)
{
    QvEditor *editor = open_melody();
    click_with(editor, NULL, 1.5, 440);
    xdo("key --repeat 6 Up");
    xdo("key b");
    drag(spot_of(editor, 3, 587), spot_of(editor, 4, 587));
    g_assert_cmpfloat(gain_at(editor, 3.5, 587), ==, 1);
    g_assert_cmpfloat(gain_at(editor, 3.5, 587 / G_SQRT2), ==, 0);
    xdo("key e");
    drag(spot_of(editor, 3, 587 * G_SQRT2), spot_of(editor, 4, 587 * G_SQRT2));
    g_assert_cmpfloat(gain_at(editor, 3.5, 587), ==, 0);
    window_close(editor);
}

static void test_picking_inside_a_painted_layer(void)
{
    QvEditor *editor = open_melody();
    xdo("key r");
    drag(spot_of(editor, 0.5, 300), spot_of(editor, 6.5, 1000));
    xdo("key n");
    click_with(editor, "ctrl", 1.5, 440);
    xdo("key Up Up 2");
    window_await_picture(editor);
    const Spot moved = spot_of(editor, 3.5, 659);
    xdo("mousemove %d %d", moved.x, moved.y);
    await(editor->preview && editor->shot->scene->overlays->len == 2);
    g_assert_cmpfloat(g_array_index(editor->shot->scene->overlays, QvOverlay, 1).shift_octaves, ==,
                      2.0 / 12);
    click_with(editor, NULL, 3.5, 659);
    g_assert_cmpstr(qv_editor_layer(editor)->name, ==, "D5");
    window_close(editor);
}

static void test_layer_alone_starts_at_its_sound(void)
{
    QvEditor *editor = open_melody();
    click_with(editor, NULL, 5.5, 698);
    xdo("key 2 space");
    g_assert_cmpfloat_with_epsilon(editor->transport->started_s, 4.7, 0.3);
    window_close(editor);
}

static void test_pointer_over_nothing(void)
{
    QvEditor *editor = open_melody();
    click(spot_of(editor, 7, 3000));
    assert_contains(window_message(editor), "no sound shows there");

    const Spot note = spot_of(editor, 3.5, 587);
    xdo("mousemove %d %d", note.x, note.y);
    await(editor->preview);
    qv_viewport_show(&editor->view, (QvBounds){0, 8, 10, 13});
    qv_editor_changed(editor, QV_CHANGED_VIEW);
    g_assert_null(editor->preview);
    window_close(editor);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    desktop_start(1);
    g_test_add_func("/window/added-and-merged-notes", test_added_and_merged_notes);
    g_test_add_func("/window/taking-notes-out", test_taking_notes_out);
    g_test_add_func("/window/painting-on-a-moved-layer", test_painting_on_a_moved_layer);
    g_test_add_func("/window/picking-inside-a-painted-layer", test_picking_inside_a_painted_layer);
    g_test_add_func("/window/layer-alone-starts-at-its-sound",
                    test_layer_alone_starts_at_its_sound);
    g_test_add_func("/window/pointer-over-nothing", test_pointer_over_nothing);
    return g_test_run();
}
