/* Layers that were each made for one note, as projects of version 2 have them. */
#include "document/layer-notes.h"
#include "ui/piece.h"
#include "ui/tones.h"

/* The first layer is the E4 and the second the A4. */
static QvEditor *open_with_layers(void)
{
    QvEditor *editor = piece_open();
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    for (int i = 0; i < 2; i++) {
        const double hz = key_hz(i ? 64 : 69), start_s = i ? 1 : 3;
        QvLayer *layer =
            test_add_box(draft, (QvRect){start_s - 0.1, start_s + 1.6, 0.94 * hz, 1.06 * hz});
        layer->note = (QvNote){hz, start_s, start_s + 1.5, -14};
    }
    qv_editor_commit(editor, draft, QV_REST_ID, "", NULL);
    window_await_picture(editor);
    return editor;
}

static void test_dragging_and_merging(void)
{
    QvEditor *editor = open_with_layers();
    drag(spot_of_key(editor, 1.5, 64), spot_of_key(editor, 1.5, 66));
    g_assert_false(qv_editor_has_chosen(editor));
    g_assert_cmpfloat_with_epsilon(qv_editor_layer(editor)->semitones, 2, 1e-9);
    xdo("key ctrl+m");
    assert_contains(window_message(editor), "gain, pitch and muting of the lower one");
    g_assert_cmpint(qv_layer_note_count(qv_editor_layer(editor)), ==, 2);
    xdo("key r keydown alt");
    drag(spot_of_key(editor, 0.5, 60), spot_of_key(editor, 2.8, 70));
    xdo("keyup alt key 2 space");
    g_assert_cmpint(qv_layer_note_count(qv_editor_layer(editor)), ==, 1);
    g_assert_cmpfloat_with_epsilon(editor->transport->started_s, 2.8, 0.15);
    window_close(editor);
}

static void test_painting_on_a_moved_layer(void)
{
    QvEditor *editor = open_with_layers();
    drag(spot_of_key(editor, 1.5, 64), spot_of_key(editor, 1.5, 70));
    xdo("key b");
    drag(spot_of_key(editor, 5, 76), spot_of_key(editor, 6, 76));
    g_assert_cmpfloat(gain_at(editor, 5.5, key_hz(76)), ==, 1);
    g_assert_cmpfloat(gain_at(editor, 5.5, key_hz(70)), ==, 0);
    xdo("key v");
    drag(spot_of_key(editor, 5.5, 82), spot_of_key(editor, 6.75, 82));
    g_assert_cmpfloat_with_epsilon(qv_editor_layer(editor)->move_s, 1.25, 0.06);
    xdo("key e");
    drag(spot_of_key(editor, 6.25, 82), spot_of_key(editor, 7.25, 82));
    g_assert_cmpfloat(gain_at(editor, 5.5, key_hz(76)), ==, 0);
    window_close(editor);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    desktop_start(1);
    g_test_add_func("/window/dragging-and-merging", test_dragging_and_merging);
    g_test_add_func("/window/painting-on-a-moved-layer", test_painting_on_a_moved_layer);
    return g_test_run();
}
