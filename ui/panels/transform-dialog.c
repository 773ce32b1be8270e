/* All of the transform's settings. Each change applies at once, and the masks stay where they are.
 */
#include "base/text.h"
#include "panels/panels.h"
#include "transform/check.h"

/* Which rows a transform has. */
enum {
    NSGT = 1 << QV_TRANSFORM_NSGT,
    STFT = 1 << QV_TRANSFORM_STFT,
    ADAPTIVE = 1 << QV_TRANSFORM_ADAPTIVE,
    CLASSICAL = 1 << QV_TRANSFORM_CLASSICAL,
    BANDED = NSGT | CLASSICAL,
    INVERTIBLE = NSGT | STFT | ADAPTIVE,
    ANY = INVERTIBLE | CLASSICAL,
};

typedef struct {
    const char *key, *title;
    int transforms;
    const char *const *values; /* of a choice, with `labels`; NULL for text that is typed */
    const char *labels[7];
} Field;

static const char *const LATTICES[] = {"band", "uniform", NULL};
static const char *const FRAMES[] = {"dual", "tight", NULL};

static const Field FIELDS[] = {
    {"transform",
     N_("Transform"),
     ANY,
     QV_TRANSFORM_NAMES,
     {N_("Frequency bands"), N_("Short-time Fourier"), N_("Adaptive to onsets"),
      N_("Classical constant-Q")}},
    {"scale",
     N_("Scale"),
     BANDED,
     QV_SCALE_NAMES,
     {N_("Constant-Q"), N_("Mel"), N_("Bark"), N_("ERB"), N_("Linear")}},
    {"bins", N_("Bins an octave (or a list: 12,24,48)"), BANDED, NULL, {0}},
    {"bands", N_("Bands"), BANDED, NULL, {0}},
    {"gamma", N_("Extra bandwidth, for sharper bass (Hz)"), BANDED, NULL, {0}},
    {"window-length",
     N_("Window length, the shortest if adaptive (samples)"),
     STFT | ADAPTIVE,
     NULL,
     {0}},
    {"hop", N_("Hop (samples)"), STFT, NULL, {0}},
    {"scales", N_("Number of window lengths"), ADAPTIVE, NULL, {0}},
    {"fmin", N_("Lowest frequency (Hz)"), ANY, NULL, {0}},
    {"fmax", N_("Highest frequency (Hz)"), ANY, NULL, {0}},
    {"window",
     N_("Window"),
     INVERTIBLE,
     QV_WINDOW_NAMES,
     {N_("Hann"), N_("Blackman–Harris"), N_("Blackman"), N_("Hamming"), N_("Nuttall"),
      N_("Cosine")}},
    {"frame", N_("Frame"), INVERTIBLE, FRAMES, {N_("With its dual"), N_("Tight")}},
    {"lattice", N_("Lattice"), NSGT, LATTICES, {N_("One for each band"), N_("Uniform")}},
};
#define FIELD_COUNT G_N_ELEMENTS(FIELDS)

typedef struct {
    QvEditor *editor;
    GtkWidget *rows[FIELD_COUNT];
    GtkLabel *note;
    bool updating;
} Dialog;

bool qv_transform_apply(QvEditor *editor, const QvSettings *settings, GError **error)
{
    if (!qv_settings_check(settings, qv_editor_signal(editor)->rate, error))
        return false;
    g_autoptr(QvMix) draft = qv_editor_draft(editor);
    if (qv_settings_hash(&draft->settings) == qv_settings_hash(settings))
        return true;
    draft->settings = *settings;
    qv_editor_commit(editor, draft, editor->layer_id, _("Transform Settings"), NULL);
    return true;
}

static void update(Dialog *dialog)
{
    const QvSettings *s = &qv_editor_mix(dialog->editor)->settings;
    const double values[FIELD_COUNT] = {s->kind,
                                        s->scale,
                                        0,
                                        s->bands,
                                        s->gamma_hz,
                                        qv_settings_window_length(s),
                                        qv_settings_hop(s),
                                        s->scales,
                                        s->fmin_hz,
                                        qv_settings_fmax(s, qv_editor_signal(dialog->editor)->rate),
                                        s->window,
                                        s->tight,
                                        s->uniform};
    dialog->updating = true;
    for (size_t i = 0; i < FIELD_COUNT; i++) {
        const bool bins = g_str_equal(FIELDS[i].key, "bins"),
                   bands = g_str_equal(FIELDS[i].key, "bands");
        g_autofree char *text = bins ? qv_settings_bins_text(s) : g_strdup_printf("%g", values[i]);
        if (FIELDS[i].values)
            adw_combo_row_set_selected(ADW_COMBO_ROW(dialog->rows[i]), (guint)values[i]);
        else if (!g_str_equal(gtk_editable_get_text(GTK_EDITABLE(dialog->rows[i])), text))
            gtk_editable_set_text(GTK_EDITABLE(dialog->rows[i]), text);
        gtk_widget_remove_css_class(dialog->rows[i], "error");
        gtk_widget_set_visible(dialog->rows[i], FIELDS[i].transforms >> s->kind & 1 &&
                                                    !(s->scale == QV_SCALE_CQ ? bands : bins));
    }
    gtk_widget_remove_css_class(GTK_WIDGET(dialog->note), "error");
    gtk_label_set_text(dialog->note,
                       s->kind == QV_TRANSFORM_CLASSICAL
                           ? _("The classical transform has no inverse, so it only draws the "
                               "picture. Edits use the frequency bands.")
                           : _("Press Enter to apply a number. Selections stay where they are."));
    dialog->updating = false;
}

static void apply(Dialog *dialog, GtkWidget *row)
{
    const Field *field = g_object_get_data(G_OBJECT(row), "field");
    if (dialog->updating || !dialog->editor->window)
        return;
    const char *text = field->values ? field->values[adw_combo_row_get_selected(ADW_COMBO_ROW(row))]
                                     : gtk_editable_get_text(GTK_EDITABLE(row));
    QvSettings settings = qv_editor_mix(dialog->editor)->settings;
    g_autoptr(GError) error = NULL;
    if (field->values == QV_TRANSFORM_NAMES)
        settings.window_length = settings.hop = 0;
    if (g_str_equal(field->key, "window-length"))
        settings.hop = 0;
    if (field->values == FRAMES)
        settings.tight = text == FRAMES[1];
    else
        qv_settings_set(&settings, field->key, text, &error);
    if (error || !qv_transform_apply(dialog->editor, &settings, &error)) {
        gtk_widget_add_css_class(row, "error");
        gtk_widget_add_css_class(GTK_WIDGET(dialog->note), "error");
        gtk_label_set_text(dialog->note, error->message);
        return;
    }
    update(dialog);
}

static void on_choice(Dialog *dialog, GParamSpec *property G_GNUC_UNUSED, GtkWidget *row)
{
    apply(dialog, row);
}

static GtkWidget *new_row(Dialog *dialog, const Field *field)
{
    GtkWidget *row = field->values ? adw_combo_row_new() : adw_entry_row_new();
    adw_preferences_row_set_title(ADW_PREFERENCES_ROW(row), _(field->title));
    g_object_set_data(G_OBJECT(row), "field", (void *)field);
    if (!field->values) {
        adw_entry_row_set_show_apply_button(ADW_ENTRY_ROW(row), TRUE);
        g_signal_connect_swapped(row, "apply", G_CALLBACK(apply), dialog);
        return row;
    }
    g_autoptr(GtkStringList) labels = gtk_string_list_new(NULL);
    for (size_t i = 0; field->labels[i]; i++)
        gtk_string_list_append(labels, _(field->labels[i]));
    adw_combo_row_set_model(ADW_COMBO_ROW(row), G_LIST_MODEL(labels));
    g_signal_connect_swapped(row, "notify::selected", G_CALLBACK(on_choice), dialog);
    return row;
}

static void on_changed(GtkWidget *window, guint changes)
{
    if (changes & QV_CHANGED_MIX)
        update(g_object_get_data(G_OBJECT(window), "dialog"));
}

void qv_transform_dialog_show(QvEditor *editor)
{
    GtkWidget *window =
        g_object_new(ADW_TYPE_PREFERENCES_WINDOW, "title", _("Transform Settings"), "transient-for",
                     editor->window, "destroy-with-parent", TRUE, "modal", FALSE, "search-enabled",
                     FALSE, "default-width", 440, "default-height", 620, NULL);
    AdwPreferencesPage *page = ADW_PREFERENCES_PAGE(adw_preferences_page_new());
    AdwPreferencesGroup *heading = ADW_PREFERENCES_GROUP(adw_preferences_group_new());
    AdwPreferencesGroup *group = ADW_PREFERENCES_GROUP(adw_preferences_group_new());
    Dialog *dialog = g_new0(Dialog, 1);
    dialog->editor = editor;
    dialog->note = g_object_new(GTK_TYPE_LABEL, "wrap", TRUE, "xalign", 0.0, NULL);
    g_object_set_data_full(G_OBJECT(window), "dialog", dialog, g_free);
    g_object_set_data_full(G_OBJECT(window), "editor", g_object_ref(editor), g_object_unref);
    for (size_t i = 0; i < FIELD_COUNT; i++)
        adw_preferences_group_add(group, dialog->rows[i] = new_row(dialog, &FIELDS[i]));
    adw_preferences_group_add(heading, GTK_WIDGET(dialog->note));
    adw_preferences_page_add(page, heading);
    adw_preferences_page_add(page, group);
    adw_preferences_window_add(ADW_PREFERENCES_WINDOW(window), page);
    g_signal_connect_object(editor, "changed", G_CALLBACK(on_changed), window, G_CONNECT_SWAPPED);
    update(dialog);
    gtk_window_present(GTK_WINDOW(window));
}
