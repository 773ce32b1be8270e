#include "model/editor.h"

#include "base/order.h"
#include "document/mix-notes.h"
#include "model/presets.h"

#define OPENING_VIEW_S 30.0
#define OPENING_TOP_HZ 16000.0

G_DEFINE_FINAL_TYPE(QvEditor, qv_editor, G_TYPE_OBJECT)

static guint changed_signal;

static void forget_document(QvEditor *editor)
{
    g_clear_pointer(&editor->shot, qv_shot_free);
    g_clear_pointer(&editor->preview, qv_mask_unref);
    g_clear_pointer(&editor->recipe, qv_recipe_unref);
    g_clear_pointer(&editor->heard, qv_recipe_unref);
    g_clear_pointer(&editor->beats_s, g_array_unref);
    g_clear_pointer(&editor->rhythm, qv_rhythm_free);
    g_clear_pointer(&editor->waveform, g_free);
    g_clear_pointer(&editor->project_path, g_free);
    g_clear_pointer(&editor->recovery, qv_recovery_unref);
    g_clear_pointer(&editor->history, qv_history_free);
    g_clear_pointer(&editor->source, qv_source_unref);
}

static void finalize(GObject *object)
{
    QvEditor *editor = QV_EDITOR(object);
    forget_document(editor);
    g_array_unref(editor->chosen);
    g_ptr_array_unref(editor->jobs);
    g_object_unref(editor->preferences);
    G_OBJECT_CLASS(qv_editor_parent_class)->finalize(object);
}

static void qv_editor_class_init(QvEditorClass *class)
{
    G_OBJECT_CLASS(class)->finalize = finalize;
    changed_signal = g_signal_new("changed", QV_TYPE_EDITOR, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                  G_TYPE_NONE, 1, G_TYPE_UINT);
}

static void qv_editor_init(QvEditor *editor)
{
    editor->jobs = g_ptr_array_new();
    editor->chosen = g_array_new(FALSE, FALSE, sizeof(int));
    editor->listen = QV_LISTEN_RESULT;
    editor->channel = QV_CHANNEL_MIX;
}

static void on_preference(QvEditor *editor, const char *key)
{
    if (editor->source && g_str_equal(key, "blend"))
        qv_editor_set_listen(editor, editor->listen);
    if (editor->source && g_str_equal(key, "tool") && !qv_editor_is_on_notes(editor))
        qv_editor_choose(editor, NULL);
    qv_editor_changed(editor, QV_CHANGED_PREFERENCES);
}

QvEditor *qv_editor_new(GtkWindow *window, AdwToastOverlay *toasts, GSettings *preferences)
{
    QvEditor *editor = g_object_new(QV_TYPE_EDITOR, NULL);
    editor->window = window;
    editor->toasts = toasts;
    editor->preferences = g_object_ref(preferences);
    g_signal_connect_object(preferences, "changed", G_CALLBACK(on_preference), editor,
                            G_CONNECT_SWAPPED);
    return editor;
}

void qv_editor_close(QvEditor *editor)
{
    editor->window = NULL;
    editor->toasts = NULL;
}

void qv_editor_changed(QvEditor *editor, unsigned changes)
{
    if (editor->window)
        g_signal_emit(editor, changed_signal, 0, changes);
}

typedef struct {
    unsigned changes;
    QvEditorCallback callback;
    void *data;
} Follower;

static void on_changed(QvEditor *editor G_GNUC_UNUSED, guint changes, const Follower *follower)
{
    if (changes & follower->changes)
        follower->callback(follower->data, changes);
}

static void free_follower(void *follower, GClosure *closure G_GNUC_UNUSED)
{
    g_free(follower);
}

void qv_editor_follow(QvEditor *editor, unsigned changes, QvEditorCallback callback, void *data)
{
    const Follower follower = {changes, callback, data};
    g_signal_connect_data(editor, "changed", G_CALLBACK(on_changed),
                          g_memdup2(&follower, sizeof follower), free_follower, 0);
}

void qv_editor_say(QvEditor *editor, const char *format, ...)
{
    if (!editor->toasts)
        return;
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    /* A label of our own can wrap, and is plain text. The newest message goes first. */
    GtkWidget *label =
        g_object_new(GTK_TYPE_LABEL, "label", text, "wrap", TRUE, "wrap-mode", PANGO_WRAP_WORD_CHAR,
                     "natural-wrap-mode", GTK_NATURAL_WRAP_NONE, "max-width-chars", 80,
                     "margin-top", 4, "margin-bottom", 4, NULL);
    AdwToast *toast = g_object_new(ADW_TYPE_TOAST, "custom-title", label, "timeout",
                                   3 + (guint)strlen(text) / 25, NULL);
    AdwToast *old = g_object_get_data(G_OBJECT(editor), "toast");
    if (old)
        adw_toast_dismiss(old);
    g_object_set_data_full(G_OBJECT(editor), "toast", g_object_ref(toast), g_object_unref);
    g_object_set_data_full(G_OBJECT(editor), "said", g_steal_pointer(&text), g_free);
    adw_toast_overlay_add_toast(editor->toasts, toast);
}

QvSignal *qv_editor_signal(const QvEditor *editor)
{
    return qv_source_signal(editor->source);
}

QvMix *qv_editor_mix(const QvEditor *editor)
{
    return qv_history_mix(editor->history);
}

const QvLayer *qv_editor_layer(const QvEditor *editor)
{
    return qv_mix_layer(qv_editor_mix(editor), editor->layer_id);
}

char *qv_editor_name(const QvEditor *editor)
{
    char *name = g_filename_display_basename(editor->project_path ? editor->project_path
                                                                  : qv_source_path(editor->source));
    char *dot = strrchr(name, '.');
    if (dot && dot > name)
        *dot = '\0';
    return name;
}

/* Returns whether they have changed. */
static bool refresh_beats(QvEditor *editor)
{
    const int doublings = qv_editor_mix(editor)->beat_doublings;
    if (!editor->rhythm || (editor->beats_s && editor->beat_doublings == doublings))
        return false;
    g_clear_pointer(&editor->beats_s, g_array_unref);
    editor->beats_s = qv_beats_at_level(editor->rhythm->beats_s, doublings);
    editor->beat_doublings = doublings;
    return true;
}

/* Keeps each of the `ids` once, if it names a note. Returns whether that changes the selection. */
static bool set_chosen(QvEditor *editor, const GArray *ids)
{
    const guint count_before = editor->chosen->len;
    g_autoptr(GArray) sorted = g_array_new(FALSE, FALSE, sizeof(int));
    if (ids)
        g_array_append_vals(sorted, ids->data, ids->len);
    if (ids != editor->chosen)
        g_array_sort(sorted, qv_compare_ints);
    int *kept = (int *)sorted->data;
    guint count = 0;
    QvMixNote note;
    for (guint i = 0; i < sorted->len; i++)
        if ((count == 0 || kept[i] != kept[count - 1]) &&
            qv_mix_note(qv_editor_mix(editor), kept[i], &note))
            kept[count++] = kept[i];
    g_array_set_size(sorted, count);
    if (count == count_before &&
        (count == 0 || memcmp(kept, editor->chosen->data, count * sizeof *kept) == 0))
        return false;
    g_array_unref(editor->chosen);
    editor->chosen = g_steal_pointer(&sorted);
    editor->role = QV_ROLE_INNER;
    return true;
}

QvPart qv_editor_part(const QvEditor *editor, QvListen listen)
{
    const bool notes = qv_editor_has_chosen(editor);
    switch (listen) {
    case QV_LISTEN_ORIGINAL:
        return QV_ORIGINAL;
    case QV_LISTEN_LAYER:
        return notes ? QV_NOTES(editor->chosen) : QV_LAYER(editor->layer_id);
    case QV_LISTEN_REST:
        return notes ? QV_WITHOUT_NOTES(editor->chosen) : QV_LAYER(QV_REST_ID);
    case QV_LISTEN_SYNTH:
        return QV_SYNTH(g_settings_get_double(editor->preferences, "blend") / 100);
    default:
        return QV_RESULT;
    }
}

QvRecipe *qv_editor_new_recipe(const QvEditor *editor, QvPart part)
{
    return qv_recipe_new(qv_editor_signal(editor), qv_editor_mix(editor), part,
                         editor->rhythm ? editor->rhythm->onsets_s : NULL);
}

/* A transcription is checked against the picture of the recording, so that stays in view. */
static void renew_recipes(QvEditor *editor)
{
    QvRecipe *shown = editor->recipe, *heard = editor->heard;
    editor->heard = qv_editor_new_recipe(editor, qv_editor_part(editor, editor->listen));
    editor->recipe = editor->listen == QV_LISTEN_SYNTH ? qv_editor_new_recipe(editor, QV_RESULT)
                                                       : qv_recipe_ref(editor->heard);
    qv_recipe_unref(shown);
    qv_recipe_unref(heard);
}

/* Brings all that follows from the mix up to date, and tells the followers. */
static void refresh(QvEditor *editor, unsigned changes)
{
    QvMix *mix = qv_editor_mix(editor);
    QvSignal *signal = qv_editor_signal(editor);
    if (!qv_mix_layer(mix, editor->layer_id))
        editor->layer_id = mix->count > 0 ? mix->layers[0].id : QV_REST_ID;
    if (changes & QV_CHANGED_MIX && set_chosen(editor, editor->chosen))
        changes |= QV_CHANGED_NOTES;
    renew_recipes(editor);

    const QvBounds limits = {0, qv_signal_seconds(signal), log2(mix->settings.fmin_hz),
                             log2(qv_settings_fmax(&mix->settings, signal->rate))};
    editor->view.limits = limits;
    if (changes & QV_CHANGED_SOURCE)
        editor->view.shown =
            (QvBounds){0, limits.end_s > 1.5 * OPENING_VIEW_S ? OPENING_VIEW_S : limits.end_s,
                       limits.low_octave,
                       fmin(limits.high_octave, fmax(log2(OPENING_TOP_HZ), limits.low_octave + 4))};
    qv_viewport_show(&editor->view, editor->view.shown);
    if (refresh_beats(editor))
        changes |= QV_CHANGED_RHYTHM;
    qv_editor_changed(editor, changes | QV_CHANGED_SOUND | QV_CHANGED_VIEW);
}

void qv_editor_set_document(QvEditor *editor, QvSource *source, QvMix *mix,
                            const char *project_path)
{
    const QvSettings settings = qv_preset_settings(&QV_PRESETS[0], qv_source_signal(source)->rate);
    g_autoptr(QvMix) first = mix ? qv_mix_ref(mix) : qv_mix_new(&settings);
    char *path = g_strdup(project_path);
    if (editor->recovery)
        qv_recovery_discard(editor->recovery);
    forget_document(editor);
    editor->source = qv_source_ref(source);
    editor->project_path = path;
    editor->layer_id = first->count > 0 ? first->layers[0].id : QV_REST_ID;
    editor->history = qv_history_new(first, editor->layer_id);
    editor->recovery = qv_recovery_new();
    editor->listen = QV_LISTEN_RESULT;
    editor->channel = QV_CHANNEL_MIX;
    editor->overview_progress = 0;
    editor->overview_stopped = false;
    editor->gesture = NULL;
    editor->hovered_id = 0;
    editor->flats = false;
    set_chosen(editor, NULL);
    refresh(editor, QV_CHANGED_ALL);
    /* The colours follow each recording's level, so what suited the last one would not suit this.
     */
    g_settings_reset(editor->preferences, "brightness");
    if (!mix)
        g_settings_reset(editor->preferences, "tool");
}

QvMix *qv_editor_draft(const QvEditor *editor)
{
    return qv_mix_copy(qv_editor_mix(editor));
}

void qv_editor_commit(QvEditor *editor, QvMix *draft, int layer_id, const char *label,
                      const void *gesture)
{
    qv_history_push(editor->history, draft, layer_id, label, gesture && gesture == editor->gesture);
    editor->gesture = gesture;
    editor->layer_id = layer_id;
    refresh(editor, QV_CHANGED_MIX | QV_CHANGED_FILE);
}

void qv_editor_end_gesture(QvEditor *editor)
{
    editor->gesture = NULL;
}

static void travel(QvEditor *editor, bool (*step)(QvHistory *history))
{
    qv_editor_end_gesture(editor);
    const int edited = qv_history_layer_id(editor->history);
    if (!step(editor->history))
        return;
    const bool still_there = step == qv_history_undo && edited != QV_REST_ID &&
                             qv_mix_index(qv_editor_mix(editor), edited) >= 0;
    editor->layer_id = still_there ? edited : qv_history_layer_id(editor->history);
    refresh(editor, QV_CHANGED_MIX | QV_CHANGED_FILE);
}

void qv_editor_undo(QvEditor *editor)
{
    travel(editor, qv_history_undo);
}

void qv_editor_redo(QvEditor *editor)
{
    travel(editor, qv_history_redo);
}

void qv_editor_select_layer(QvEditor *editor, int layer_id)
{
    if (!set_chosen(editor, NULL) && layer_id == editor->layer_id)
        return;
    qv_editor_end_gesture(editor);
    editor->layer_id = layer_id;
    refresh(editor, QV_CHANGED_MIX | QV_CHANGED_NOTES);
}

void qv_editor_choose(QvEditor *editor, const GArray *ids)
{
    if (!set_chosen(editor, ids))
        return;
    qv_editor_end_gesture(editor);
    refresh(editor, QV_CHANGED_NOTES);
}

QvBounds qv_editor_bounds_of_notes(const QvEditor *editor, const GArray *ids)
{
    g_autoptr(GArray) notes = qv_mix_notes_of(qv_editor_mix(editor), ids);
    QvBounds bounds = QV_BOUNDS_NOWHERE;
    for (guint i = 0; i < notes->len; i++) {
        const QvMixNote *note = &g_array_index(notes, QvMixNote, i);
        bounds.start_s = fmin(bounds.start_s, note->note->start_s + note->move_s);
        bounds.end_s = fmax(bounds.end_s, note->note->end_s + note->move_s);
    }
    return bounds;
}

void qv_editor_add_found(QvEditor *editor, const GArray *notes, double tuning_hz, bool finished)
{
    const double tuned_hz = qv_editor_mix(editor)->tuning_hz;
    qv_history_add_found(editor->history, notes, tuning_hz, finished);
    refresh(editor,
            QV_CHANGED_NOTES | (qv_editor_mix(editor)->tuning_hz != tuned_hz ? QV_CHANGED_MIX : 0));
}

void qv_editor_stop_overview(QvEditor *editor)
{
    editor->overview_stopped = true;
    qv_editor_changed(editor, QV_CHANGED_VIEW | QV_CHANGED_JOBS);
}

void qv_editor_set_hovered(QvEditor *editor, int id)
{
    if (id == editor->hovered_id)
        return;
    editor->hovered_id = id;
    qv_editor_changed(editor, QV_CHANGED_PREVIEW);
}

void qv_editor_set_listen(QvEditor *editor, QvListen listen)
{
    editor->listen = listen;
    refresh(editor, 0);
}

void qv_editor_set_channel(QvEditor *editor, int channel)
{
    editor->channel = channel;
    qv_editor_changed(editor, QV_CHANGED_CHANNEL | QV_CHANGED_VIEW);
}

void qv_editor_set_preview(QvEditor *editor, QvMask *mask, QvPreviewKind kind)
{
    if (mask == editor->preview)
        return;
    qv_mask_unref(editor->preview);
    editor->preview = mask ? qv_mask_ref(mask) : NULL;
    editor->preview_kind = kind;
    qv_editor_changed(editor, QV_CHANGED_PREVIEW);
}

void qv_editor_set_rhythm(QvEditor *editor, QvRhythm *rhythm)
{
    qv_rhythm_free(editor->rhythm);
    g_clear_pointer(&editor->beats_s, g_array_unref);
    editor->rhythm = rhythm;
    refresh(editor, 0);
}

/* The layer whose treatment places the sound of `layer` in the picture. */
static const QvLayer *placing(const QvEditor *editor, const QvLayer *layer)
{
    const bool gone = editor->listen == QV_LISTEN_REST && !qv_editor_has_chosen(editor);
    return gone ? &qv_editor_mix(editor)->rest : layer;
}

double qv_editor_shift(const QvEditor *editor, const QvLayer *layer)
{
    return editor->listen == QV_LISTEN_ORIGINAL
               ? 0
               : (qv_editor_mix(editor)->semitones + placing(editor, layer)->semitones) / 12;
}

double qv_editor_delay(const QvEditor *editor, const QvLayer *layer)
{
    return editor->listen == QV_LISTEN_ORIGINAL ? 0 : placing(editor, layer)->move_s;
}

QvUse qv_editor_tool(const QvEditor *editor)
{
    return (QvUse)g_settings_get_enum(editor->preferences, "tool");
}

bool qv_editor_is_on_notes(const QvEditor *editor)
{
    const QvUse tool = qv_editor_tool(editor);
    return tool == QV_USE_NOTE || tool == QV_USE_TRANSCRIBE || tool == QV_USE_PITCH_PEN;
}

/* The loudest partial of a recording is usually some 10 dB under its highest sample. */
QvLook qv_editor_look(const QvEditor *editor)
{
    const double peak =
        editor->waveform && editor->waveform->highest > 0 ? editor->waveform->highest : 0.7;
    return (QvLook){(QvColormap)g_settings_get_enum(editor->preferences, "colormap"),
                    round(20 * log10(peak)) - 10 -
                        g_settings_get_double(editor->preferences, "brightness"),
                    g_settings_get_double(editor->preferences, "range"),
                    g_settings_get_boolean(editor->preferences, "cells"),
                    g_settings_get_boolean(editor->preferences, "sharpen")};
}
