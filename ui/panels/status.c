/* What the window tells: its title, the time, the readout and the tempo. */
#include "files/files.h"
#include "model/describe.h"
#include "model/transport.h"
#include "panels/panels.h"
#include "picture/probe.h"

#define WHOLE_READOUT_PIXELS 320
#define SHORT_READOUT_PIXELS 150

typedef struct {
    QvEditor *editor;
    AdwWindowTitle *title;
    GtkStack *pages;
    GtkWidget *undo, *redo, *canvas, *document_buttons[2];
    GtkButton *play;
    GtkInscription *clock, *readout; /* unlike labels, these change without a new layout */
    GtkMenuButton *tempo;
} Status;

static void describe_step(GtkWidget *button, const char *label, const char *with_label,
                          const char *without)
{
    g_autofree char *text = label ? g_strdup_printf(with_label, label) : g_strdup(without);
    if (g_strcmp0(gtk_widget_get_tooltip_text(button), text) != 0)
        gtk_widget_set_tooltip_text(button, text);
}

static void update_title(void *data, unsigned changes)
{
    const Status *status = data;
    const QvEditor *editor = status->editor;
    const QvSignal *signal = qv_editor_signal(editor);
    g_autofree char *name = qv_editor_name(editor);
    g_autofree char *title =
        g_strconcat(qv_history_is_modified(editor->history) ? "• " : "", name, NULL);
    g_autofree char *whole = g_strdup_printf(_("%s – Qanvas"), title);
    g_autofree char *channels = signal->channels <= 2
                                    ? g_strdup(signal->channels == 1 ? _("mono") : _("stereo"))
                                    : g_strdup_printf(_("%d channels"), signal->channels);
    g_autofree char *about =
        g_strdup_printf(_("%s · %g kHz · %s"), qv_text_clock(qv_signal_seconds(signal), 0).text,
                        signal->rate / 1000.0, channels);
    adw_window_title_set_title(status->title, title);
    adw_window_title_set_subtitle(status->title, about);
    if (g_strcmp0(gtk_window_get_title(editor->window), whole) != 0)
        gtk_window_set_title(editor->window, whole);
    describe_step(status->undo, qv_history_undo_label(editor->history), _("Undo %s (Ctrl+Z)"),
                  _("Undo (Ctrl+Z)"));
    describe_step(status->redo, qv_history_redo_label(editor->history), _("Redo %s (Ctrl+Shift+Z)"),
                  _("Redo (Ctrl+Shift+Z)"));
    if (changes & QV_CHANGED_SOURCE) {
        for (size_t i = 0; i < G_N_ELEMENTS(status->document_buttons); i++)
            gtk_widget_show(status->document_buttons[i]);
        gtk_stack_set_visible_child_name(status->pages, "editor");
        /* Or GTK would restyle it at every press of a button. */
        gtk_widget_hide(gtk_stack_get_child_by_name(status->pages, "welcome"));
        gtk_widget_grab_focus(status->canvas);
    }
}

static void update_transport(void *data, unsigned changes)
{
    const Status *status = data;
    const QvTransport *transport = status->editor->transport;
    gtk_inscription_set_text(status->clock, qv_text_clock(transport->position_s, 1).text);
    if (changes & QV_CHANGED_TRANSPORT)
        gtk_button_set_icon_name(status->play, transport->playing
                                                   ? "media-playback-pause-symbolic"
                                                   : "media-playback-start-symbolic");
}

static void update_readout(void *data, unsigned changes G_GNUC_UNUSED)
{
    const Status *status = data;
    const QvEditor *editor = status->editor;
    if (!editor->pointer.inside || !editor->shot ||
        gtk_widget_get_width(GTK_WIDGET(status->readout)) < SHORT_READOUT_PIXELS) {
        gtk_inscription_set_text(status->readout, "");
        return;
    }
    const double time_s = qv_viewport_time(&editor->view, editor->pointer.x),
                 octave = qv_viewport_octave(&editor->view, editor->pointer.y);
    const double db = qv_level_db(qv_probe_level(editor->shot->sheets, time_s, octave));
    g_autofree char *level =
        db < -180 ? g_strdup("−∞") : g_strdup_printf("%s%.0f", db < 0 ? "−" : "", fabs(db));
    const QvShortText pitch = qv_describe_pitch(editor, exp2(octave));
    g_autofree char *text =
        gtk_widget_get_width(GTK_WIDGET(status->readout)) < WHOLE_READOUT_PIXELS
            ? g_strdup_printf(_("%s   %s dB"), pitch.text, level)
            : g_strdup_printf(_("%s   %.1f Hz   %s   %s dB"), qv_text_clock(time_s, 3).text,
                              exp2(octave), pitch.text, level);
    /* An inscription wraps at any plain space. */
    g_autoptr(GString) line = g_string_new(text);
    g_string_replace(line, " ", "\u00A0", 0);
    gtk_inscription_set_text(status->readout, line->str);
}

static void update_tempo(void *data, unsigned changes G_GNUC_UNUSED)
{
    const Status *status = data;
    const QvRhythm *rhythm = status->editor->rhythm;
    g_autofree char *text =
        !rhythm ? g_strdup(qv_study_is_stopped(status->editor) ? _("Beats") : _("… BPM"))
        : rhythm->tempo_bpm <= 0
            ? g_strdup(_("No Beat"))
            : g_strdup_printf(_("%.0f BPM"),
                              ldexp(rhythm->tempo_bpm, status->editor->beat_doublings));
    if (g_strcmp0(gtk_menu_button_get_label(status->tempo), text) != 0)
        gtk_menu_button_set_label(status->tempo, text);
}

void qv_status_attach(QvEditor *editor, GtkBuilder *ui)
{
    Status *status = qv_panel_new(editor, "status", sizeof *status);
    *status =
        (Status){.editor = editor,
                 .title = qv_ui(ui, "title"),
                 .pages = qv_ui(ui, "pages"),
                 .undo = qv_ui(ui, "undo"),
                 .redo = qv_ui(ui, "redo"),
                 .canvas = qv_ui(ui, "canvas"),
                 .document_buttons = {qv_ui(ui, "history_buttons"), qv_ui(ui, "file_buttons")},
                 .play = qv_ui(ui, "play"),
                 .clock = qv_ui(ui, "clock"),
                 .readout = qv_ui(ui, "readout"),
                 .tempo = qv_ui(ui, "tempo")};
    qv_editor_follow(editor, QV_CHANGED_FILE, update_title, status);
    qv_editor_follow(editor, QV_CHANGED_TRANSPORT | QV_CHANGED_PLAYHEAD, update_transport, status);
    qv_editor_follow(editor, QV_CHANGED_POINTER | QV_CHANGED_SHOT, update_readout, status);
    qv_editor_follow(editor, QV_CHANGED_RHYTHM | QV_CHANGED_JOBS, update_tempo, status);
}
