/* The stack of layers, with the rest last. Rows are reused, so that an edit among a hundred layers
 * changes only the widgets that differ. */
#include "document/layer-notes.h"
#include "model/describe.h"
#include "model/wake.h"
#include "panels/panels.h"
#include "view/pen.h"

#define SPARE_ROWS 2 /* filled beyond each end of the view, for scrolling */

/* In a low window this many rows stay in view, and the form beneath them scrolls. */
#define SURE_ROWS 4
#define ROW_PIXELS 33

typedef struct {
    QvEditor *editor;
    GtkListBox *box;
    GtkScrolledWindow *window;
    GtkAdjustment *scroll;
    GtkWidget *hint, *canvas;
    GSource *refill;
    int rows, current_id;
    bool updating;
} List;

typedef struct {
    List *list;
    int layer_id;
    uint32_t colour;
    GtkWidget *swatch;
    GtkLabel *name, *badge;
    GtkToggleButton *mute, *solo;
} Row;

static Row *row_of(GtkListBoxRow *widget)
{
    return g_object_get_data(G_OBJECT(widget), "row");
}

static void draw_swatch(GtkDrawingArea *area G_GNUC_UNUSED, cairo_t *cr, int width, int height,
                        void *row)
{
    const GdkRGBA colour = qv_rgba(((Row *)row)->colour, 1);
    gdk_cairo_set_source_rgba(cr, &colour);
    cairo_arc(cr, width / 2.0, height / 2.0, width / 2.0, 0, 2 * G_PI);
    cairo_fill(cr);
}

static void on_toggled(Row *row, GtkToggleButton *button)
{
    QvEditor *editor = row->list->editor;
    if (row->list->updating)
        return;
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    QvLayer *layer = qv_mix_layer(draft, row->layer_id);
    *(button == row->mute ? &layer->mute : &layer->solo) = gtk_toggle_button_get_active(button);
    qv_editor_commit(editor, draft, editor->layer_id, button == row->mute ? _("Mute") : _("Solo"),
                     NULL);
}

static GtkToggleButton *add_toggle(GtkWidget *box, Row *row, const char *letter,
                                   const char *tooltip, const char *style)
{
    GtkWidget *button = g_object_new(GTK_TYPE_TOGGLE_BUTTON, "label", letter, "tooltip-text",
                                     tooltip, "valign", GTK_ALIGN_CENTER, "focusable", FALSE, NULL);
    gtk_widget_add_css_class(button, "flat");
    gtk_widget_add_css_class(button, style);
    g_signal_connect_swapped(button, "toggled", G_CALLBACK(on_toggled), row);
    gtk_box_append(GTK_BOX(box), button);
    return GTK_TOGGLE_BUTTON(button);
}

static void add_row(List *list)
{
    Row *row = g_new0(Row, 1);
    GtkWidget *box = gtk_box_new(GTK_ORIENTATION_HORIZONTAL, 6), *widget = gtk_list_box_row_new();
    row->list = list;
    row->swatch =
        g_object_new(GTK_TYPE_DRAWING_AREA, "content-width", 12, "content-height", 12, NULL);
    row->name =
        g_object_new(GTK_TYPE_LABEL, "xalign", 0.0, "hexpand", TRUE, "ellipsize",
                     PANGO_ELLIPSIZE_END, "single-line-mode", TRUE, "max-width-chars", 1, NULL);
    row->badge = g_object_new(GTK_TYPE_LABEL, "css-classes",
                              (const char *[]){"caption", "dim-label", "numeric", NULL}, NULL);
    gtk_drawing_area_set_draw_func(GTK_DRAWING_AREA(row->swatch), draw_swatch, row, NULL);
    gtk_box_append(GTK_BOX(box), row->swatch);
    gtk_box_append(GTK_BOX(box), GTK_WIDGET(row->name));
    gtk_box_append(GTK_BOX(box), GTK_WIDGET(row->badge));
    row->mute = add_toggle(box, row, C_("mute", "M"), _("Mute (M)"), "mute");
    row->solo = add_toggle(box, row, C_("solo", "S"), _("Solo (S)"), "solo");
    gtk_list_box_row_set_child(GTK_LIST_BOX_ROW(widget), box);
    g_object_set_data_full(G_OBJECT(widget), "row", row, g_free);
    qv_widgets_finish(widget);
    gtk_list_box_append(list->box, widget);
    list->rows++;
}

static char *badge_of(const QvMix *mix, const QvLayer *layer)
{
    GString *text = g_string_new(NULL);
    const bool one_note = qv_layer_is_one_note(layer);
    const double key = one_note ? qv_layer_sounding_key(mix, layer, &layer->note) : 0;
    int named_key = (int)lround(key - layer->semitones);
    qv_layer_named_key(mix, layer, &named_key);
    if (one_note && lround(key) != named_key)
        g_string_printf(text, "→ %s", qv_pitch_name((int)lround(key)).text);
    else if (layer->semitones != 0)
        g_string_append(text, qv_describe_interval(layer->semitones).text);
    if (layer->gain_db != 0)
        g_string_append_printf(text, _("%s%s dB"), text->len > 0 ? "  " : "",
                               qv_describe_interval(layer->gain_db).text);
    return g_string_free(text, FALSE);
}

static void update_row(GtkListBoxRow *widget, const QvMix *mix, const QvLayer *layer)
{
    Row *row = row_of(widget);
    g_autofree char *badge = badge_of(mix, layer);
    if (row->colour != layer->colour)
        gtk_widget_queue_draw(row->swatch);
    if (!g_str_equal(gtk_label_get_text(row->name), layer->name))
        qv_widget_name(GTK_WIDGET(widget), layer->name);
    row->layer_id = layer->id;
    row->colour = layer->colour;
    qv_label_set(row->name, layer->name);
    qv_label_set(row->badge, badge);
    gtk_widget_set_opacity(GTK_WIDGET(row->name), qv_mix_is_heard(mix, layer) ? 1 : 0.45);
    gtk_toggle_button_set_active(row->mute, layer->mute);
    gtk_toggle_button_set_active(row->solo, layer->solo);
}

/* Rows are equally tall, and a new one has no place yet, so places are worked out from this. */
static double row_height(const List *list)
{
    return gtk_widget_get_allocated_height(GTK_WIDGET(gtk_list_box_get_row_at_index(list->box, 0)));
}

static void scroll_to(const List *list, int index)
{
    gtk_adjustment_clamp_page(list->scroll, index * row_height(list),
                              (index + 1) * row_height(list));
}

/* GTK draws every row in each frame, and restyles them all at each press of a button, in view or
 * not. It passes over hidden widgets, so the rows out of view are left empty. */
static void fill_rows_in_view(void *data)
{
    const List *list = data;
    if (!list->editor->window || list->rows == 0)
        return;
    const double height = fmax(row_height(list), 1), top = gtk_adjustment_get_value(list->scroll);
    const double first = top / height - 1 - SPARE_ROWS,
                 last = (top + gtk_adjustment_get_page_size(list->scroll)) / height + SPARE_ROWS;
    for (int i = 0; i < list->rows; i++)
        gtk_widget_set_visible(
            gtk_list_box_row_get_child(gtk_list_box_get_row_at_index(list->box, i)),
            i >= first && i <= last);
}

/* Scrolling also changes during layout, when no widget may be shown or hidden. */
static void on_scrolled(QvEditor *editor)
{
    const List *list = g_object_get_data(G_OBJECT(editor), "layer-list");
    qv_wake(list->refill);
}

/* A row is selected when it gets the focus, so Tab would end on the last layer if it met them all.
 */
static void keep_one_stop(const List *list, GtkListBoxRow *current)
{
    const bool focused = gtk_widget_get_focus_child(GTK_WIDGET(list->box)) != NULL;
    for (int i = 0; i < list->rows; i++) {
        GtkListBoxRow *row = gtk_list_box_get_row_at_index(list->box, i);
        gtk_widget_set_focusable(GTK_WIDGET(row), row == current);
    }
    if (focused)
        gtk_widget_grab_focus(GTK_WIDGET(current));
}

static void update(void *data, unsigned changes G_GNUC_UNUSED)
{
    List *list = data;
    const QvMix *mix = qv_editor_mix(list->editor);
    const int index = qv_mix_index(mix, list->editor->layer_id),
              current = index < 0 ? mix->count : index;
    list->updating = true;
    while (list->rows <= mix->count)
        add_row(list);
    while (list->rows > mix->count + 1)
        gtk_list_box_remove(list->box,
                            GTK_WIDGET(gtk_list_box_get_row_at_index(list->box, --list->rows)));
    gtk_scrolled_window_set_min_content_height(list->window,
                                               MIN(list->rows, SURE_ROWS) * ROW_PIXELS);
    for (int i = 0; i <= mix->count; i++)
        update_row(gtk_list_box_get_row_at_index(list->box, i), mix,
                   i < mix->count ? &mix->layers[i] : &mix->rest);
    GtkListBoxRow *row = gtk_list_box_get_row_at_index(list->box, current);
    if (!gtk_list_box_row_is_selected(row) || list->current_id != list->editor->layer_id) {
        list->current_id = list->editor->layer_id;
        gtk_list_box_select_row(list->box, row);
        scroll_to(list, current);
    }
    keep_one_stop(list, row);
    gtk_widget_set_visible(list->hint, mix->count == 0 && !qv_editor_has_chosen(list->editor));
    /* While notes are selected, commands act on them and not on the current layer. */
    (qv_editor_has_chosen(list->editor) ? gtk_widget_add_css_class : gtk_widget_remove_css_class)(
        GTK_WIDGET(list->box), "idle");
    list->updating = false;
}

static void on_selected(List *list, GtkListBoxRow *row)
{
    if (row && !list->updating && list->editor->window)
        qv_editor_select_layer(list->editor, row_of(row)->layer_id);
}

/* After a click the keys go back to the picture, so that Up and Down move the chosen layer. */
static void on_activated(List *list, GtkListBoxRow *row)
{
    on_selected(list, row);
    gtk_widget_grab_focus(list->canvas);
}

void qv_layer_list_attach(QvEditor *editor, GtkBuilder *ui)
{
    List *list = qv_panel_new(editor, "layer-list", sizeof *list);
    *list = (List){.editor = editor,
                   .box = qv_ui(ui, "layers"),
                   .window = qv_ui(ui, "layers_scroll"),
                   .scroll = gtk_scrolled_window_get_vadjustment(qv_ui(ui, "layers_scroll")),
                   .hint = qv_ui(ui, "layers_hint"),
                   .canvas = qv_ui(ui, "canvas"),
                   .refill = qv_wake_new(fill_rows_in_view, list)};
    g_object_set_data_full(G_OBJECT(editor), "layer-refill", list->refill,
                           (GDestroyNotify)qv_wake_free);
    g_signal_connect_object(list->scroll, "changed", G_CALLBACK(on_scrolled), editor,
                            G_CONNECT_SWAPPED);
    g_signal_connect_object(list->scroll, "value-changed", G_CALLBACK(on_scrolled), editor,
                            G_CONNECT_SWAPPED);
    g_signal_connect_swapped(list->box, "row-selected", G_CALLBACK(on_selected), list);
    g_signal_connect_swapped(list->box, "row-activated", G_CALLBACK(on_activated), list);
    qv_editor_follow(editor, QV_CHANGED_MIX | QV_CHANGED_NOTES, update, list);
}
