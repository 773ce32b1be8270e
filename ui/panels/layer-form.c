/* The current layer's name, colour, gain, transposition, formants, channels and healing, and the
 * whole recording's transposition, formants and tuning. */
#include "model/selection.h"
#include "model/transport.h"
#include "panels/panels.h"
#include "view/area.h"

#define CHANNELS_IN_ROW 4

typedef struct {
    GtkCheckButton *keep;
    GtkSpinButton *shift;
} Formants;

typedef struct {
    QvEditor *editor;
    GtkEditable *name;
    GtkColorChooser *colour;
    GtkAdjustment *gain;
    QvIntervalField layer, whole;
    Formants layer_formants, whole_formants;
    GtkSpinButton *tuning;
    GtkCheckButton *heal;
    GtkGrid *channels;
    GtkWidget *channels_label, *canvas, *grid, *pitch_controls[5];
    GtkToggleButton *channel[QV_MAX_CHANNELS];
    int channel_count;
    bool updating;
} Form;

static void on_layer_interval(Form *form)
{
    QvEditor *editor = form->editor;
    if (form->updating)
        return;
    qv_selection_transpose(editor, editor->layer_id, qv_interval_field_value(&form->layer),
                           &form->layer);
    qv_transport_audition_layer(editor->transport, editor->transport->position_s, false);
}

static void on_whole(Form *form, GtkSpinButton *spin)
{
    if (form->updating)
        return;
    g_autoptr(QvMix) draft = qv_editor_draft(form->editor);
    if (spin == form->tuning)
        draft->tuning_hz = gtk_spin_button_get_value(spin);
    else
        draft->semitones = qv_interval_field_value(&form->whole);
    qv_editor_commit(form->editor, draft, form->editor->layer_id,
                     spin == form->tuning ? _("Tuning") : _("Transpose All"), spin);
}

static void on_formants(Form *form, void *control)
{
    if (form->updating)
        return;
    g_autoptr(QvMix) draft = qv_editor_draft(form->editor);
    QvLayer *layer = qv_mix_layer(draft, form->editor->layer_id);
    layer->keep_formants = gtk_check_button_get_active(form->layer_formants.keep);
    draft->keep_formants = gtk_check_button_get_active(form->whole_formants.keep);
    if (control == form->layer_formants.shift)
        layer->formant_semitones = gtk_spin_button_get_value(control);
    if (control == form->whole_formants.shift)
        draft->formant_semitones = gtk_spin_button_get_value(control);
    qv_editor_commit(form->editor, draft, layer->id, _("Formants"), control);
}

static void on_layer_control(Form *form, void *control)
{
    if (form->updating || !form->editor->window)
        return;
    g_autoptr(QvMix) draft = qv_editor_draft(form->editor);
    QvLayer *layer = qv_mix_layer(draft, form->editor->layer_id);
    const char *label = _("Channels");
    if (control == form->name) {
        qv_layer_rename(layer, gtk_editable_get_text(form->name));
        label = _("Rename");
    } else if (control == form->colour) {
        GdkRGBA colour;
        gtk_color_chooser_get_rgba(form->colour, &colour);
        layer->colour = (uint32_t)(lroundf(255 * colour.red) << 16 |
                                   lroundf(255 * colour.green) << 8 | lroundf(255 * colour.blue));
        label = _("Colour");
    } else if (control == form->gain) {
        layer->gain_db = round(10 * gtk_adjustment_get_value(form->gain)) / 10 + 0.0;
        label = _("Gain");
    } else if (control == form->heal) {
        layer->heal = gtk_check_button_get_active(form->heal);
        label = _("Heal");
    } else {
        for (int c = 0; c < form->channel_count; c++)
            if (control == form->channel[c])
                layer->channels ^= (uint64_t)1 << c;
    }
    qv_editor_commit(form->editor, draft, layer->id, label, control);
}

static void make_channel_buttons(Form *form, int count)
{
    for (int c = 0; c < form->channel_count; c++)
        gtk_grid_remove(form->channels, GTK_WIDGET(form->channel[c]));
    form->channel_count = count > 1 ? count : 0;
    for (int c = 0; c < form->channel_count; c++) {
        g_autofree char *label =
            count == 2 ? g_strdup(c == 0 ? _("Left") : _("Right")) : g_strdup_printf("%d", c + 1);
        g_autofree char *tooltip = g_strdup_printf(_("Select in channel %d"), c + 1);
        form->channel[c] = g_object_new(GTK_TYPE_TOGGLE_BUTTON, "label", label, "tooltip-text",
                                        tooltip, "hexpand", TRUE, NULL);
        g_signal_connect_swapped(form->channel[c], "toggled", G_CALLBACK(on_layer_control), form);
        gtk_grid_attach(form->channels, GTK_WIDGET(form->channel[c]), c % CHANNELS_IN_ROW,
                        c / CHANNELS_IN_ROW, 1, 1);
    }
    qv_widgets_finish(GTK_WIDGET(form->channels));
    gtk_widget_set_visible(GTK_WIDGET(form->channels), count > 1);
    gtk_widget_set_visible(form->channels_label, count > 1);
}

/* With no layers, the rest is the whole recording, which has controls of its own. */
static bool applies(const QvEditor *editor)
{
    const QvMix *mix = qv_editor_mix(editor);
    const QvLayer *rest = &mix->rest;
    return !qv_editor_has_chosen(editor) &&
           (mix->count > 0 || rest->gain_db != 0 || rest->semitones != 0 || rest->mute ||
            rest->keep_formants || rest->formant_semitones != 0);
}

/* A repair is not transposed, so its form is spared those controls until it is. */
static void show_what_applies(const Form *form, const QvLayer *layer)
{
    const bool drawn = layer->mask && qv_mask_is_drawn(layer->mask);
    const bool pitched = !(layer->heal || (layer->mask && !drawn)) || layer->semitones != 0 ||
                         layer->formant_semitones != 0 || layer->keep_formants;
    gtk_widget_set_visible(form->grid, applies(form->editor));
    gtk_widget_set_visible(GTK_WIDGET(form->heal),
                           layer->heal || (drawn && layer->mask->count > 0));
    for (size_t i = 0; i < G_N_ELEMENTS(form->pitch_controls); i++)
        gtk_widget_set_visible(form->pitch_controls[i], pitched);
}

/* In a low window it would open out of sight. Its size is known only in the next frame. */
static void on_sidebar_grown(GtkExpander *whole, GtkAdjustment *scroll)
{
    if (g_object_steal_data(G_OBJECT(whole), "opening"))
        gtk_adjustment_set_value(scroll, gtk_adjustment_get_upper(scroll));
}

static void on_whole_expanded(GtkExpander *whole)
{
    g_object_set_data(G_OBJECT(whole), "opening", gtk_expander_get_expanded(whole) ? whole : NULL);
}

static void update(void *data, unsigned changes)
{
    Form *form = data;
    const QvMix *mix = qv_editor_mix(form->editor);
    const QvLayer *layer = qv_editor_layer(form->editor);
    const GdkRGBA colour = qv_rgba(layer->colour, 1);
    form->updating = true;
    if (changes & QV_CHANGED_SOURCE)
        make_channel_buttons(form, qv_editor_signal(form->editor)->channels);
    if (!g_str_equal(gtk_editable_get_text(form->name), layer->name))
        gtk_editable_set_text(form->name, layer->name);
    GdkRGBA shown;
    gtk_color_chooser_get_rgba(form->colour, &shown);
    if (!gdk_rgba_equal(&shown, &colour))
        gtk_color_chooser_set_rgba(form->colour, &colour);
    gtk_adjustment_set_value(form->gain, layer->gain_db);
    qv_interval_field_show(&form->layer, layer->semitones);
    qv_interval_field_show(&form->whole, mix->semitones);
    gtk_check_button_set_active(form->layer_formants.keep, layer->keep_formants);
    gtk_spin_button_set_value(form->layer_formants.shift, layer->formant_semitones);
    gtk_check_button_set_active(form->whole_formants.keep, mix->keep_formants);
    gtk_spin_button_set_value(form->whole_formants.shift, mix->formant_semitones);
    gtk_check_button_set_active(form->heal, layer->heal);
    show_what_applies(form, layer);
    gtk_spin_button_set_value(form->tuning, mix->tuning_hz);
    for (int c = 0; c < form->channel_count; c++)
        gtk_toggle_button_set_active(form->channel[c], layer->channels >> c & 1);
    gtk_widget_set_sensitive(GTK_WIDGET(form->name), layer->mask != NULL);
    gtk_widget_set_sensitive(GTK_WIDGET(form->colour), layer->mask != NULL);
    gtk_widget_set_sensitive(GTK_WIDGET(form->channels), layer->mask != NULL);
    form->updating = false;
}

static GtkSpinButton *connect_spin(Form *form, GtkBuilder *ui, const char *id, GCallback callback)
{
    GtkSpinButton *spin = qv_ui(ui, id);
    g_signal_connect_swapped(spin, "value-changed", callback, form);
    qv_widget_leave_on_enter(GTK_EDITABLE(spin), form->canvas);
    return spin;
}

static Formants connect_formants(Form *form, GtkBuilder *ui, const char *keep, const char *shift)
{
    g_signal_connect_swapped(qv_ui(ui, keep), "toggled", G_CALLBACK(on_formants), form);
    return (Formants){qv_ui(ui, keep), connect_spin(form, ui, shift, G_CALLBACK(on_formants))};
}

void qv_layer_form_attach(QvEditor *editor, GtkBuilder *ui)
{
    Form *form = qv_panel_new(editor, "layer-form", sizeof *form);
    form->editor = editor;
    form->name = qv_ui(ui, "layer_name");
    form->colour = qv_ui(ui, "layer_colour");
    form->gain = gtk_range_get_adjustment(qv_ui(ui, "layer_gain"));
    form->channels = qv_ui(ui, "layer_channels");
    form->channels_label = qv_ui(ui, "layer_channels_label");
    form->canvas = qv_ui(ui, "canvas");
    form->layer.semitones =
        connect_spin(form, ui, "layer_semitones", G_CALLBACK(on_layer_interval));
    form->layer.cents = connect_spin(form, ui, "layer_cents", G_CALLBACK(on_layer_interval));
    form->whole.semitones = connect_spin(form, ui, "whole_semitones", G_CALLBACK(on_whole));
    form->whole.cents = connect_spin(form, ui, "whole_cents", G_CALLBACK(on_whole));
    static const char *const PITCH_CONTROLS[] = {"layer_semitones_label", "layer_semitones",
                                                 "layer_cents_label", "layer_cents", "layer_voice"};
    for (size_t i = 0; i < G_N_ELEMENTS(PITCH_CONTROLS); i++)
        form->pitch_controls[i] = qv_ui(ui, PITCH_CONTROLS[i]);
    g_signal_connect(qv_ui(ui, "whole"), "notify::expanded", G_CALLBACK(on_whole_expanded), NULL);
    g_signal_connect_object(gtk_scrolled_window_get_vadjustment(qv_ui(ui, "sidebar_scroll")),
                            "changed", G_CALLBACK(on_sidebar_grown), qv_ui(ui, "whole"),
                            G_CONNECT_SWAPPED);
    form->heal = qv_ui(ui, "layer_heal");
    g_signal_connect_swapped(form->heal, "toggled", G_CALLBACK(on_layer_control), form);
    form->grid = qv_ui(ui, "layer_form");
    form->layer_formants = connect_formants(form, ui, "layer_keep_formants", "layer_formants");
    form->whole_formants = connect_formants(form, ui, "whole_keep_formants", "whole_formants");
    form->tuning = connect_spin(form, ui, "tuning", G_CALLBACK(on_whole));
    qv_widget_leave_on_enter(qv_ui(ui, "layer_gain_db"), form->canvas);
    g_signal_connect_swapped(form->name, "changed", G_CALLBACK(on_layer_control), form);
    qv_widget_leave_on_enter(form->name, form->canvas);
    g_signal_connect_swapped(form->colour, "color-set", G_CALLBACK(on_layer_control), form);
    g_signal_connect_swapped(form->gain, "value-changed", G_CALLBACK(on_layer_control), form);
    qv_editor_follow(editor, QV_CHANGED_MIX | QV_CHANGED_NOTES, update, form);
}
