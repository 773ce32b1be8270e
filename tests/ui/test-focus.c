/* The shortcuts must work whatever the pointer touched last. */
#include "ui/tones.h"

static GtkWidget *shown_label(GtkWidget *widget, const char *text)
{
    if (GTK_IS_LABEL(widget) && g_str_equal(gtk_label_get_text(GTK_LABEL(widget)), text))
        return widget;
    GtkWidget *found = NULL;
    for (GtkWidget *child = gtk_widget_get_first_child(widget); child && !found;
         child = gtk_widget_get_next_sibling(child))
        found = gtk_widget_get_mapped(child) ? shown_label(child, text) : NULL;
    return found;
}

static void click_item(const QvEditor *editor, const char *menu, const char *text)
{
    GtkWidget *button = qv_window_widget(editor->window, menu);
    await(shown_label(button, text) && gtk_widget_get_width(shown_label(button, text)) > 0);
    desktop_settle();
    click(widget_spot(shown_label(button, text), 5, 5));
}

static void await_canvas(const QvEditor *editor)
{
    await(gtk_window_get_focus(editor->window) == qv_window_widget(editor->window, "canvas"));
}

static void test_after_a_slider_or_a_spin_button(void)
{
    QvEditor *editor = window_open(write_tones());
    xdo("key ctrl+n");
    click_widget(editor, "layer_gain");
    const double gain_db = qv_editor_layer(editor)->gain_db;
    g_assert_cmpfloat_with_epsilon(gain_db, -18, 2);
    xdo("key Right Right");
    g_assert_cmpfloat(editor->transport->position_s, >, 0.2);
    GtkWidget *spin = qv_window_widget(editor->window, "layer_gain_db");
    click(widget_spot(spin, gtk_widget_get_width(spin) - 10, 10));
    xdo("key Home");
    g_assert_cmpfloat(editor->transport->position_s, ==, 0);
    g_assert_cmpfloat(qv_editor_layer(editor)->gain_db, ==, gain_db + 1);

    click(widget_spot(spin, 20, 10));
    xdo("key ctrl+a type 12");
    xdo("key Return");
    g_assert_cmpfloat(qv_editor_layer(editor)->gain_db, ==, 12);
    click(widget_spot(spin, 20, 10));
    xdo("key ctrl+a minus 6 space");
    g_assert_cmpfloat(qv_editor_layer(editor)->gain_db, ==, -6);
    g_assert_true(editor->transport->playing);
    window_close(editor);
}

static void test_after_a_menu(void)
{
    QvEditor *editor = window_open(write_tones());
    click_widget(editor, "preset");
    click_item(editor, "preset", "Drums");
    await_canvas(editor);
    xdo("key space");
    g_assert_true(editor->transport->playing);

    click_widget(editor, "menu");
    click_item(editor, "menu", "Edit the Sound");
    click_item(editor, "menu", "Mute or Unmute");
    await(qv_editor_mix(editor)->rest.mute);
    await_canvas(editor);
    xdo("key 3");
    g_assert_cmpint(editor->listen, ==, QV_LISTEN_REST);

    const Spot picture = spot_of(editor, 1, 100);
    xdo("mousemove %d %d click 3", picture.x, picture.y);
    click_item(editor, "canvas_menu", "Mute or Unmute");
    await(!qv_editor_mix(editor)->rest.mute);
    await_canvas(editor);

    click_widget(editor, "display");
    click_item(editor, "display", "Ocean");
    click_item(editor, "display", "Right");
    g_assert_cmpint(qv_editor_look(editor).map, ==, QV_COLORMAP_OCEAN);
    g_assert_cmpint(editor->channel, ==, 1);
    click(spot_of(editor, 1, 100));
    await_canvas(editor);
    window_close(editor);
}

static void test_tab_keeps_its_place(void)
{
    QvEditor *editor = window_open(write_tones());
    GtkWidget *slider = qv_window_widget(editor->window, "layer_gain");
    xdo("key ctrl+n ctrl+n");
    for (int i = 0; i < 20 && gtk_window_get_focus(editor->window) != slider; i++)
        xdo("key Tab");
    xdo("key Left");
    g_assert_cmpfloat(qv_editor_mix(editor)->layers[0].gain_db, ==, -1);
    for (int i = 0; i < 20 && !GTK_IS_LIST_BOX_ROW(gtk_window_get_focus(editor->window)); i++)
        xdo("key shift+Tab");
    xdo("key Down");
    g_assert_cmpint(editor->layer_id, ==, qv_editor_mix(editor)->layers[1].id);
    xdo("key Down");
    g_assert_cmpint(editor->layer_id, ==, QV_REST_ID);
    window_close(editor);
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    desktop_start(1);
    g_test_add_func("/window/after-a-slider-or-a-spin-button",
                    test_after_a_slider_or_a_spin_button);
    g_test_add_func("/window/after-a-menu", test_after_a_menu);
    g_test_add_func("/window/tab-keeps-its-place", test_tab_keeps_its_place);
    return g_test_run();
}
