/* The Export dialog's options, and the questions that an export asks. */
#include "ui/tones.h"

#include <glib/gstdio.h>
#include <unistd.h>

static void export_as(const QvEditor *editor, const char *name)
{
    xdo("key ctrl+e");
    await_dialog("Export");
    xdo("key alt+e");
    choose_file(editor, name);
}

static AdwComboRow *row_titled(GtkWindow *dialog, const char *title)
{
    GtkWidget *row =
        gtk_widget_get_first_child(adw_message_dialog_get_extra_child(ADW_MESSAGE_DIALOG(dialog)));
    while (!g_str_equal(adw_preferences_row_get_title(ADW_PREFERENCES_ROW(row)), title))
        row = gtk_widget_get_next_sibling(row);
    return ADW_COMBO_ROW(row);
}

static void pick(AdwComboRow *row, const char *item)
{
    GtkStringList *items = GTK_STRING_LIST(adw_combo_row_get_model(row));
    guint place = 0;
    while (!g_str_equal(gtk_string_list_get_string(items, place), item))
        place++;
    g_assert_true(gtk_widget_get_visible(GTK_WIDGET(row)));
    adw_combo_row_set_selected(row, place);
}

static int64_t size_of(const char *name)
{
    GStatBuf status;
    g_assert_cmpint(g_stat(test_path(name), &status), ==, 0);
    return status.st_size;
}

static void test_bit_rate_and_no_clip(void)
{
    QvEditor *editor = window_open(write_tones());
    gtk_range_set_value(GTK_RANGE(qv_window_widget(editor->window, "layer_gain")), 12);
    xdo("key ctrl+e");
    GtkWindow *dialog = await_dialog("Export");
    g_assert_false(gtk_widget_get_visible(GTK_WIDGET(row_titled(dialog, "Bit Rate"))));
    pick(row_titled(dialog, "Format"), "MP3");
    pick(row_titled(dialog, "Bit Rate"), "96 kbit/s");
    xdo("key alt+a");
    await(g_settings_get_boolean(editor->preferences, "no-clip"));
    xdo("key alt+e");
    choose_file(editor, "small");
    await(strstr(window_message(editor), "small.mp3"));
    assert_contains(window_message(editor), "lowered by 6.");
    g_assert_cmpfloat_with_epsilon((double)size_of("small.mp3") * 8 / 6 / 1000, 96, 5);
    g_autoptr(QvBuffer) got = test_read_audio(test_path("small.mp3"));
    g_assert_cmpfloat_with_epsilon(qv_samples_peak(got->channel[0], got->frames), 0.95, 0.05);

    xdo("key ctrl+e");
    g_assert_cmpstr(gtk_string_object_get_string(adw_combo_row_get_selected_item(
                        row_titled(await_dialog("Export"), "Bit Rate"))),
                    ==, "96 kbit/s");
    xdo("key Escape");
    window_close(editor);
}

static void test_overload(void)
{
    g_autoptr(QvBuffer) loud = test_silence(1, 1);
    test_add_tone(loud, 440, 0.9, 0, 1, 0.05);
    QvEditor *editor = window_open(test_write_audio("loud.wav", loud, QV_ENCODING_PCM16));
    gtk_range_set_value(GTK_RANGE(qv_window_widget(editor->window, "layer_gain")), 6);
    for (int lower = 0; lower < 2; lower++) {
        const char *name = lower ? "lower.wav" : "float.wav";
        export_as(editor, name);
        assert_contains(adw_message_dialog_get_body(
                            ADW_MESSAGE_DIALOG(await_dialog("Too Loud for This Format"))),
                        "+5.1 dB");
        g_assert_false(g_file_test(test_path(name), G_FILE_TEST_EXISTS));
        xdo("key alt+%c", lower ? 'l' : 'f');
        await(strstr(window_message(editor), name));
        g_autoptr(QvBuffer) got = test_read_audio(test_path(name));
        g_assert_cmpfloat_with_epsilon(qv_samples_peak(got->channel[0], got->frames),
                                       lower ? 1 : 1.796, 0.005);
    }
    window_close(editor);
}

static void test_export_over_the_recording(void)
{
    QvEditor *editor = window_open(write_tones());
    gtk_range_set_value(GTK_RANGE(qv_window_widget(editor->window, "layer_gain")), 12);
    g_assert_cmpint(symlink("tones.wav", test_path("link.wav")), ==, 0);
    for (int replace = 0; replace < 2; replace++) {
        export_as(editor, "link");
        await_dialog("Replace File?");
        xdo("key alt+r");
        await_dialog("Replace the Open Recording?");
        xdo("key %s", replace ? "alt+r" : "Return");
        await(replace ? !qv_source_is_in_place(editor->source)
                      : gtk_window_is_active(editor->window));
        g_autoptr(QvBuffer) got = test_read_audio(test_path("tones.wav"));
        g_assert_cmpfloat_with_epsilon(middle_amplitude(got, 0, LOW_HZ), replace ? 0.995 : TONE,
                                       0.001);
    }
    await(strstr(window_message(editor), "replaced") || strstr(window_message(editor), "link.wav"));
    qv_buffer_free(window_export(editor, "loud.wav"));
    assert_contains(window_message(editor), "peak at +6.0 dB");
    window_close(editor);
}

static void test_export_over_a_damaged_recording(void)
{
    const char *path = write_tones();
    g_assert_cmpint(truncate(path, 1000001), ==, 0);
    QvEditor *editor = window_open(path);
    for (int replace = 0; replace < 2; replace++) {
        export_as(editor, "tones");
        await_dialog("Replace File?");
        xdo("key alt+r");
        await_dialog("Replace the Damaged Recording?");
        g_assert_cmpint(size_of("tones.wav"), ==, 1000001);
        xdo("key %s", replace ? "alt+r" : "Return");
    }
    await(size_of("tones.wav") != 1000001);
    window_close(editor);
}

static void test_what_was_not_kept(void)
{
    /* A sampler's chunk: root key 60, and a loop from frame 10 to 100. */
    static const uint8_t CHUNK[68] = {
        's', 'm', 'p', 'l', 60, [20] = 60, [36] = 1, [52] = 10, [56] = 100};
    char *bytes = NULL;
    size_t size = 0;
    g_assert_true(g_file_get_contents(write_tones(), &bytes, &size, NULL));
    g_autoptr(GByteArray) file = g_byte_array_new_take((uint8_t *)bytes, size);
    g_byte_array_append(file, CHUNK, sizeof CHUNK);
    const uint32_t riff_size = GUINT32_TO_LE(file->len - 8);
    memcpy(file->data + 4, &riff_size, sizeof riff_size);
    QvEditor *editor = window_open(test_write_bytes("looped.wav", file->data, file->len));
    export_as(editor, "bare.au");
    GtkWidget *part = adw_message_dialog_get_extra_child(
        ADW_MESSAGE_DIALOG(await_dialog("Not Everything Was Kept")));
    while (!GTK_IS_LABEL(part))
        part = gtk_widget_get_first_child(part);
    assert_contains(gtk_label_get_text(GTK_LABEL(part)), "sampler loops");
    g_assert_cmpint(size_of("bare.au"), >, 0);
    xdo("key Escape");
    window_close(editor);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    desktop_start(1);
    g_test_add_func("/window/bit-rate-and-no-clip", test_bit_rate_and_no_clip);
    g_test_add_func("/window/overload", test_overload);
    g_test_add_func("/window/export-over-the-recording", test_export_over_the_recording);
    g_test_add_func("/window/export-over-a-damaged-recording",
                    test_export_over_a_damaged_recording);
    g_test_add_func("/window/what-was-not-kept", test_what_was_not_kept);
    return g_test_run();
}
