/* The tools, and the slips that are easy to make in a spectral editor. */
#include "mask/sample.h"
#include "picture/probe.h"
#include "ui/tones.h"

static uint32_t pixel_of(const QvEditor *editor, double time_s, double hz)
{
    cairo_surface_t *canvas = widget_capture(qv_window_widget(editor->window, "canvas"));
    const size_t x = (size_t)qv_viewport_x(&editor->view, time_s),
                 y = (size_t)qv_viewport_y(&editor->view, log2(hz));
    uint32_t pixel = 0;
    memcpy(&pixel,
           cairo_image_surface_get_data(canvas) + y * cairo_image_surface_get_stride(canvas) +
               4 * x,
           sizeof pixel);
    cairo_surface_destroy(canvas);
    return pixel;
}

static bool is_bright(const QvEditor *editor, double time_s, double hz)
{
    return (pixel_of(editor, time_s, hz) >> 16 & 255) > 150;
}

static void test_click_without_a_drag(void)
{
    QvEditor *editor = window_open(write_tones());
    for (const char *key = "rqve"; *key; key++) {
        xdo("key %c", *key);
        click(spot_of(editor, 3, 1000));
        g_assert_false(qv_history_is_modified(editor->history));
        g_assert_null(editor->preview);
    }
    xdo("key b");
    click(spot_of(editor, 3, 1000));
    g_assert_cmpfloat(gain_at(editor, 3, 1000), ==, 1);
    g_assert_cmpfloat(gain_at(editor, 3.2, 1000), ==, 0);
    window_close(editor);
}

static void test_drags_that_leave_the_canvas(void)
{
    QvEditor *editor = window_open(write_tones());
    const QvViewport *view = &editor->view;
    xdo("key f");
    for (int direction = 0; direction < 4; direction++) {
        const bool right = direction & 1, down = direction & 2;
        const Spot outside = spot_in(editor, "canvas", right ? view->width + 60 : -60,
                                     down ? view->height + 60 : -60);
        xdo("key r");
        drag(spot_of(editor, 3, 1000), outside);
        g_assert_cmpfloat(gain_at(editor, right ? 6 : 0, down ? 10 : 22000), ==, 1);
        g_assert_cmpfloat(gain_at(editor, right ? 2.8 : 3.2, down ? 500 : 2000), ==, 0);
        g_assert_cmpfloat(gain_at(editor, right ? 4 : 2, down ? 1200 : 800), ==, 0);
        xdo("key ctrl+z b");
        drag(spot_of(editor, 3, 1000), outside);
        g_assert_cmpint(qv_editor_layer(editor)->mask->count, ==, 1);
        g_assert_false(editor->pointer.pressed);
        xdo("key v");
        drag(spot_of(editor, 3, 1000), (Spot){spot_of(editor, 3, 1000).x, outside.y});
        g_assert_cmpfloat(qv_editor_layer(editor)->semitones, ==, down ? -24 : 24);
        xdo("key ctrl+z ctrl+z");
        g_assert_false(qv_history_is_modified(editor->history));
    }
    window_close(editor);
}

static void test_right_channel_alone(void)
{
    QvEditor *editor = window_open(write_tones());
    drag(spot_in(editor, "pitch_ruler", 20, qv_viewport_y(&editor->view, log2(3000))),
         spot_in(editor, "pitch_ruler", 20, qv_viewport_y(&editor->view, log2(2000))));
    xdo("key m t p");
    click(spot_in(editor, "layer_channels", 15, 12));
    g_autoptr(QvBuffer) exported = window_export(editor, "out.wav");
    g_autoptr(QvBuffer) source = test_read_audio(test_path("tones.wav"));
    g_assert_cmpmem(exported->channel[0], (int)(exported->frames * sizeof(double)),
                    source->channel[0], (int)(source->frames * sizeof(double)));
    g_assert_cmpfloat(middle_amplitude(exported, 1, HIGH_HZ), <, 1e-4);
    for (guint shown = 1; shown <= 2; shown++) {
        gtk_widget_activate_action(GTK_WIDGET(editor->window), "win.channel", "i", shown - 1);
        window_await_picture(editor);
        g_assert_true(is_bright(editor, 3, HIGH_HZ) == (shown == 1));
    }
    window_close(editor);
}

static void assert_shown(const QvEditor *editor, bool low, bool high, bool moved)
{
    window_await_picture(editor);
    g_assert_true(is_bright(editor, 3, LOW_HZ) == low);
    g_assert_true(is_bright(editor, 3, HIGH_HZ) == high);
    g_assert_true(is_bright(editor, 3, HIGH_HZ * exp2(5 / 12.0)) == moved);
}

static void test_picture_follows_the_sound(void)
{
    QvEditor *editor = window_open(write_tones());
    xdo("key w t p");
    click(spot_of(editor, 3, HIGH_HZ));
    await(qv_editor_mix(editor)->count == 1);
    xdo("key Up Up Up Up Up");
    assert_shown(editor, true, false, true);
    xdo("key 2");
    assert_shown(editor, false, false, true);
    xdo("key 3");
    assert_shown(editor, true, false, false);
    xdo("key 0");
    assert_shown(editor, true, true, false);
    xdo("key 1 ctrl+z ctrl+z ctrl+z ctrl+z ctrl+z");
    assert_shown(editor, true, true, false);

    /* On a moved layer, the eraser acts where the layer is seen. */
    xdo("key ctrl+shift+z ctrl+shift+z ctrl+shift+z ctrl+shift+z ctrl+shift+z e");
    click(spot_of(editor, 1, HIGH_HZ * exp2(5 / 12.0)));
    g_assert_cmpfloat(gain_at(editor, 1, HIGH_HZ), ==, 0);
    window_close(editor);
}

static int count_dark_pixels(cairo_surface_t *surface, int left, int right)
{
    int count = 0;
    for (size_t y = 0; y < (size_t)cairo_image_surface_get_height(surface); y++) {
        for (size_t x = left; x < (size_t)right; x++) {
            uint32_t pixel = 0;
            memcpy(&pixel,
                   cairo_image_surface_get_data(surface) +
                       y * cairo_image_surface_get_stride(surface) + 4 * x,
                   sizeof pixel);
            count += pixel >> 24 > 100 && (pixel & 255) < 140;
        }
    }
    return count;
}

static void test_ruler_under_a_semitone(void)
{
    QvEditor *editor = window_open(write_tones());
    const Spot between_keys = spot_of(editor, 3, 445);
    xdo("mousemove %d %d keydown ctrl keydown shift click --repeat 30 --delay 5 4 keyup shift "
        "keyup ctrl",
        between_keys.x, between_keys.y);
    g_assert_cmpfloat(editor->view.shown.high_octave - editor->view.shown.low_octave, <, 0.5 / 12);
    cairo_surface_t *ruler = widget_capture(qv_window_widget(editor->window, "pitch_ruler"));
    g_assert_cmpint(count_dark_pixels(ruler, 0, 38), >, 100);
    g_assert_cmpint(count_dark_pixels(ruler, 48, 68), >, 10);
    cairo_surface_destroy(ruler);
    window_close(editor);
}

static void assert_tint_in_place(const QvEditor *editor)
{
    window_await_picture(editor);
    const uint32_t silence = qv_colormap_at(QV_COLORMAP_EMBER, 0);
    g_assert_cmphex(pixel_of(editor, 2.05, 1040), !=, silence);
    g_assert_cmphex(pixel_of(editor, 2.95, 1350), !=, silence);
    g_assert_cmphex(pixel_of(editor, 1.95, 1200), ==, silence);
    g_assert_cmphex(pixel_of(editor, 2.5, 1460), ==, silence);
}

static void test_mask_stays_put(void)
{
    QvEditor *editor = window_open(write_tones());
    xdo("key r p");
    drag(spot_of(editor, 2, 1000), spot_of(editor, 3, 1400));
    await(editor->shot->scene->overlays->len == 1);
    assert_tint_in_place(editor);
    const Spot middle = spot_of(editor, 2.5, 1200);
    xdo("mousemove %d %d keydown ctrl click 4 click 4 keydown shift click 4 keyup shift keyup ctrl "
        "click 5",
        middle.x, middle.y);
    g_assert_cmpfloat(editor->view.shown.start_s, >, 0.5);
    assert_tint_in_place(editor);
    const double wide = editor->view.width;
    xdo("getactivewindow windowsize %d %d",
        800 * gtk_widget_get_scale_factor(GTK_WIDGET(editor->window)),
        550 * gtk_widget_get_scale_factor(GTK_WIDGET(editor->window)));
    await(editor->view.width < wide);
    g_assert_cmpint(gtk_widget_get_width(GTK_WIDGET(editor->window)), <=, 800);
    g_assert_cmpint(gtk_widget_get_height(GTK_WIDGET(editor->window)), <=, 550);
    assert_tint_in_place(editor);
    for (size_t i = 0; i < 2; i++) {
        gtk_widget_activate_action(GTK_WIDGET(editor->window), "win.preset", "s",
                                   i ? "speech" : "drums");
        assert_tint_in_place(editor);
    }
    window_close(editor);
}

static void test_brush_lasso_and_keys(void)
{
    QvEditor *editor = window_open(write_tones());
    xdo("key b h g");
    drag(spot_of(editor, 1, LOW_HZ * 1.1), spot_of(editor, 2, LOW_HZ * 0.9));
    g_assert_cmpfloat(gain_at(editor, 1.1, LOW_HZ), ==, 1);
    g_assert_cmpfloat(gain_at(editor, 1.9, 3 * LOW_HZ), ==, 1);

    xdo("key ctrl+a q keydown alt");
    const Spot corners[] = {spot_of(editor, 3, 200), spot_of(editor, 5, 200),
                            spot_of(editor, 5, 2000)};
    xdo("mousemove %d %d mousedown 1", corners[0].x, corners[0].y);
    xdo("mousemove %d %d", corners[1].x, corners[1].y);
    xdo("mousemove %d %d", corners[2].x, corners[2].y);
    xdo("mouseup 1 keyup alt");
    g_assert_cmpfloat(gain_at(editor, 4.5, 400), ==, 0);
    g_assert_cmpfloat(gain_at(editor, 3.5, 1500), ==, 1);
    xdo("key ctrl+i");
    g_assert_cmpfloat(gain_at(editor, 4.5, 400), ==, 1);

    xdo("key ctrl+shift+a r shift+Return ctrl+Left ctrl+Left ctrl+Down ctrl+Down Return");
    g_assert_cmpfloat(gain_at(editor, 5 - 10 * qv_viewport_pixel_s(&editor->view),
                              2000 * exp2(-10 * qv_viewport_pixel_octaves(&editor->view))),
                      ==, 1);
    xdo("key shift+Return ctrl+Up ctrl+Right Escape");
    g_assert_cmpint(qv_editor_layer(editor)->mask->count, ==, 1);
    g_assert_null(editor->preview);
    window_close(editor);
}

static void test_typing_is_not_shortcuts(void)
{
    QvEditor *editor = window_open(write_tones());
    xdo("key ctrl+n");
    click_widget(editor, "layer_name");
    xdo("key ctrl+a type '<b>bass 1 & m'");
    xdo("key Return");
    g_assert_cmpstr(qv_editor_layer(editor)->name, ==, "<b>bass 1 & m");
    g_assert_false(qv_editor_layer(editor)->mute || editor->transport->playing);
    click(spot_in(editor, "layer_cents", 20, 12));
    xdo("key ctrl+a type 70");
    xdo("key Return shift+Up");
    g_assert_cmpfloat(qv_editor_layer(editor)->semitones, ==, 0.8);
    xdo("key ctrl+z ctrl+z ctrl+z");
    g_assert_cmpstr(qv_editor_layer(editor)->name, ==, "Layer 1");
    window_close(editor);
}

static void test_snapping_to_onsets(void)
{
    QvEditor *editor = window_open(write_clicks());
    g_assert_cmpstr(
        gtk_menu_button_get_label(GTK_MENU_BUTTON(qv_window_widget(editor->window, "tempo"))), ==,
        "120 BPM");
    gtk_widget_activate_action(GTK_WIDGET(editor->window), "win.beat-level", "i", -1);
    g_assert_cmpstr(
        gtk_menu_button_get_label(GTK_MENU_BUTTON(qv_window_widget(editor->window, "tempo"))), ==,
        "60 BPM");
    g_assert_cmpint(qv_editor_mix(editor)->beat_doublings, ==, -1);
    drag(spot_in(editor, "time_ruler", qv_viewport_x(&editor->view, 2) + 5, 10),
         spot_in(editor, "time_ruler", qv_viewport_x(&editor->view, 4.5) - 5, 10));
    g_assert_cmpfloat_with_epsilon(editor->transport->loop_start_s, 2, 0.015);
    g_assert_cmpfloat_with_epsilon(editor->transport->loop_end_s, 4.5, 0.015);
    xdo("key r");
    drag(spot_of(editor, 6.05, 500), spot_of(editor, 7.25, 2000));
    const QvRect *box = &qv_editor_layer(editor)->mask->shapes[0]->spec.rect;
    g_assert_cmpfloat_with_epsilon(box->start_s, 6, 0.015);
    g_assert_cmpfloat_with_epsilon(box->end_s, 7.25, 0.015);
    const guint halved = editor->beats_s->len;
    xdo("key ctrl+z ctrl+z");
    g_assert_cmpuint(editor->beats_s->len, >=, 2 * halved - 1);
    window_close(editor);
}

static bool row_is_filled(const QvEditor *editor, int index)
{
    GtkListBox *list = GTK_LIST_BOX(qv_window_widget(editor->window, "layers"));
    return gtk_widget_get_visible(
        gtk_list_box_row_get_child(gtk_list_box_get_row_at_index(list, index)));
}

static void test_a_hundred_layers(void)
{
    QvEditor *editor = window_open(write_tones());
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    for (int i = 0; i < 100; i++)
        qv_mix_add(draft, NULL, NULL);
    qv_editor_commit(editor, draft, draft->layers[0].id, "", NULL);
    await(row_is_filled(editor, 5) && !row_is_filled(editor, 100));
    qv_editor_select_layer(editor, QV_REST_ID);
    await(row_is_filled(editor, 95) && row_is_filled(editor, 100) && !row_is_filled(editor, 0));
    xdo("key Page_Up m");
    g_assert_true(qv_editor_mix(editor)->layers[99].mute);
    qv_editor_select_layer(editor, qv_editor_mix(editor)->layers[0].id);
    gtk_adjustment_set_value(gtk_scrolled_window_get_vadjustment(GTK_SCROLLED_WINDOW(
                                 qv_window_widget(editor->window, "layers_scroll"))),
                             1000);
    await(row_is_filled(editor, 35) && !row_is_filled(editor, 0));
    xdo("key ctrl+n");
    await(row_is_filled(editor, 0));
    xdo("key ctrl+z ctrl+z ctrl+z");
    g_assert_cmpint(qv_editor_mix(editor)->count, ==, 0);
    await(row_is_filled(editor, 0));
    window_close(editor);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    desktop_start(g_getenv("QV_TEST_SCALE_2") ? 2 : 1);
    g_test_add_func("/window/click-without-a-drag", test_click_without_a_drag);
    g_test_add_func("/window/drags-that-leave-the-canvas", test_drags_that_leave_the_canvas);
    g_test_add_func("/window/right-channel-alone", test_right_channel_alone);
    g_test_add_func("/window/picture-follows-the-sound", test_picture_follows_the_sound);
    g_test_add_func("/window/ruler-under-a-semitone", test_ruler_under_a_semitone);
    g_test_add_func("/window/mask-stays-put", test_mask_stays_put);
    g_test_add_func("/window/brush-lasso-and-keys", test_brush_lasso_and_keys);
    g_test_add_func("/window/typing-is-not-shortcuts", test_typing_is_not_shortcuts);
    g_test_add_func("/window/snapping-to-onsets", test_snapping_to_onsets);
    g_test_add_func("/window/a-hundred-layers", test_a_hundred_layers);
    return g_test_run();
}
