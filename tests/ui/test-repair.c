/* Layers that are worked out from the sound, and the sharpened picture. */
#include "picture/probe.h"
#include "ui/piece.h"
#include "ui/tones.h"

static void act(const QvEditor *editor, const char *name)
{
    g_action_group_activate_action(G_ACTION_GROUP(editor->window), name, NULL);
    desktop_settle();
}

static void select_box(QvEditor *editor, QvRect rect)
{
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    qv_editor_commit(editor, draft, test_add_box(draft, rect)->id, "", NULL);
}

static double heard_db(const QvEditor *editor, const QvBuffer *before, double start_s, double end_s)
{
    g_autoptr(QvBuffer) heard = render_heard(editor);
    const QvBuffer got = test_span(heard, start_s, end_s), was = test_span(before, start_s, end_s);
    return 10 * log10(test_energy(&got) / test_energy(&was));
}

static void test_repairing(void)
{
    g_autoptr(QvBuffer) white = test_noise(1, test_frames(4)), sound = test_silence(1, 4);
    qv_samples_add(sound->channel[0], white->channel[0], 0.002, sound->frames);
    test_add_tone(sound, LOW_HZ, TONE, 2, 3, 0.05);
    sound->channel[0][test_frames(3.5)] = 0.9;
    QvEditor *editor = window_open(test_write_audio("worn.wav", sound, QV_ENCODING_FLOAT));

    act(editor, "learn-noise");
    assert_contains(window_message(editor), "First mark");
    select_box(editor, (QvRect){0.1, 1, 100, 5000});
    act(editor, "learn-noise");
    g_assert_cmpint(qv_editor_mix(editor)->count, ==, 1);
    g_assert_cmpfloat_with_epsilon(heard_db(editor, sound, 1.1, 1.5), -12, 1);
    g_assert_cmpfloat_with_epsilon(heard_db(editor, sound, 2.3, 2.7), 0, 0.3);
    /* Any one cell may be a chance peak of the noise. */
    await(qv_mask_near(qv_editor_layer(editor)->mask, (QvPoint){1.3, 3000}, 0.1, 0.1) > 0.9);
    qv_editor_undo(editor);
    qv_editor_undo(editor);

    select_box(editor, (QvRect){3.498, 3.502, 0, QV_ENDLESS});
    act(editor, "heal");
    g_assert_cmpfloat(heard_db(editor, sound, 3.49, 3.51), <, -20);
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    const QvShapeSpec long_box = qv_shape_spec_box((QvRect){0.2, 2.8, 100, 200}, 4);
    qv_layer_add_shape(&draft->layers[0], &long_box);
    qv_editor_commit(editor, draft, editor->layer_id, "", NULL);
    assert_contains(window_message(editor), "at most 2 s");

    act(editor, "select-drums");
    g_assert_cmpint(qv_editor_mix(editor)->count, ==, 2);
    await(gain_at(editor, 3.5, 3000) > 0.5);
    g_assert_cmpfloat(gain_at(editor, 2.5, LOW_HZ), <, 0.05);

    const double beside = log2(LOW_HZ + 5);
    window_await_picture(editor);
    g_assert_cmpfloat(qv_level_db(qv_probe_level(editor->shot->sheets, 2.5, beside)), >, -30);
    act(editor, "sharpen");
    await(editor->shot->scene->look.sharp && editor->shot->complete);
    g_assert_cmpfloat(qv_level_db(qv_probe_level(editor->shot->sheets, 2.5, beside)), <, -50);
    window_close(editor);
}

static void test_healing_brush(void)
{
    g_autoptr(QvBuffer) sound = test_silence(1, 6);
    test_add_tone(sound, LOW_HZ, 0.01, 0, 6, 0.05);
    for (int i = 1; i <= 2; i++)
        test_add_tone(sound, 3000, TONE, 2 * i - 0.1, 2 * i + 0.1, 0.02);
    QvEditor *editor = window_open(test_write_audio("squeaks.wav", sound, QV_ENCODING_FLOAT));
    select_box(editor, (QvRect){0.1, 1, 100, 200});
    g_settings_set_double(editor->preferences, "brush-size", 30);
    xdo("key y");
    for (int i = 1; i <= 2; i++) {
        drag(spot_of(editor, 2 * i - 0.15, 3000), spot_of(editor, 2 * i + 0.15, 3000));
        g_assert_cmpfloat(heard_db(editor, sound, 2 * i - 0.1, 2 * i + 0.1), <, -15);
    }
    g_assert_cmpint(qv_editor_mix(editor)->count, ==, 2);
    drag(spot_of(editor, 0.5, 6000), spot_of(editor, 5, 6000));
    assert_contains(window_message(editor), "at most 2 s");
    g_assert_cmpint(qv_editor_layer(editor)->mask->count, ==, 2);

    /* The box for the next repair does not join this one. */
    xdo("key r");
    drag(spot_of(editor, 0.2, 1000), spot_of(editor, 1, 5000));
    g_assert_true(qv_editor_mix(editor)->count == 3 && !qv_editor_layer(editor)->heal);
    act(editor, "learn-noise");
    drag(spot_of(editor, 5, 1000), spot_of(editor, 5.2, 5000));
    xdo("key shift+y");
    g_assert_true(qv_editor_mix(editor)->count == 4 && qv_editor_layer(editor)->heal);
    xdo("key ctrl+z ctrl+z ctrl+z ctrl+z");

    gtk_check_button_set_active(GTK_CHECK_BUTTON(qv_window_widget(editor->window, "layer_heal")),
                                FALSE);
    g_assert_cmpfloat_with_epsilon(heard_db(editor, sound, 1.9, 2.1), 0, 0.01);
    xdo("key ctrl+z ctrl+z ctrl+z");
    g_assert_cmpint(qv_editor_mix(editor)->count, ==, 1);
    window_close(editor);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    desktop_start(1);
    g_test_add_func("/window/repairing", test_repairing);
    g_test_add_func("/window/healing-brush", test_healing_brush);
    return g_test_run();
}
