/* The short cuts that keep frames quick must not change what is seen. */
#include "model/marks.h"
#include "ui/tones.h"

static int largest_difference(cairo_surface_t *a, cairo_surface_t *b)
{
    const int size = cairo_image_surface_get_stride(a) * cairo_image_surface_get_height(a);
    g_assert_cmpint(size, ==,
                    cairo_image_surface_get_stride(b) * cairo_image_surface_get_height(b));
    int largest = 0;
    for (int i = 0; i < size; i++)
        largest = MAX(largest,
                      abs(cairo_image_surface_get_data(a)[i] - cairo_image_surface_get_data(b)[i]));
    return largest;
}

static void test_still_panel(void)
{
    QvEditor *editor = window_open(write_tones());
    GtkWidget *sidebar = qv_window_widget(editor->window, "sidebar"),
              *still = gtk_widget_get_parent(sidebar);
    cairo_surface_t *before = widget_capture(still);
    xdo("key ctrl+n");
    cairo_surface_t *kept = widget_capture(still), *direct = widget_capture(sidebar);
    g_assert_cmpint(largest_difference(kept, direct), <=, 1);
    g_assert_cmpint(largest_difference(kept, before), >, 100);
    cairo_surface_destroy(before);
    cairo_surface_destroy(kept);
    cairo_surface_destroy(direct);
    xdo("key F9");
    await(gtk_widget_get_width(still) == 0);
    window_close(editor);
}

static void test_marks_in_a_range(void)
{
    QvEditor *editor = window_open(write_clicks());
    const QvMarks onsets = qv_marks_of_onsets(editor, 2.25, 4.25);
    g_assert_cmpint(onsets.count, ==, 4);
    g_assert_cmpfloat_with_epsilon(onsets.times_s[0], 2.5, 0.015);
    g_assert_cmpint(qv_marks_of_beats(editor, 20, 30).count, ==, 0);

    const double width = editor->view.width;
    editor->view.width = 200;
    const QvMarks bars = qv_marks_of_beats(editor, 0, 12);
    g_assert_cmpint(bars.count, ==, 6);
    g_assert_cmpfloat_with_epsilon(qv_mark_s(&bars, 2) - qv_mark_s(&bars, 1), 2, 0.03);
    g_assert_cmpint(qv_marks_of_onsets(editor, 0, 12).count, ==, 0);
    editor->view.width = width;

    qv_viewport_show(&editor->view, (QvBounds){0, 6, 6, 12});
    g_assert_cmpfloat_with_epsilon(qv_editor_snap(editor, 10.03), 10, 0.015);
    g_settings_set_boolean(editor->preferences, "show-onsets", FALSE);
    g_assert_cmpint(qv_marks_of_onsets(editor, 2.25, 4.25).count, ==, 0);
    window_close(editor);
}

static void test_playback_ends_without_frames(void)
{
    QvEditor *editor = window_open(write_tones());
    qv_transport_seek(editor->transport, editor->view.limits.end_s - 0.5);
    gtk_window_minimize(editor->window);
    await(!gtk_window_is_active(editor->window));
    qv_transport_toggle(editor->transport);
    g_assert_true(editor->transport->playing);
    await(!editor->transport->playing);
    g_assert_cmpstr(window_message(editor), ==, "");
    window_close(editor);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    desktop_start(1);
    g_test_add_func("/window/still-panel", test_still_panel);
    g_test_add_func("/window/marks-in-a-range", test_marks_in_a_range);
    g_test_add_func("/window/playback-ends-without-frames", test_playback_ends_without_frames);
    return g_test_run();
}
