#include "ui/piece.h"

#include "document/corrections.h"
#include "io/export.h"

#define NOTE_S 1.5

static const struct {
    double start_s, key;
} NOTES[PIECE_NOTES] = {{1, 48}, {1, 64}, {3, 53}, {3, 69}, {5, 55}, {5, 76.3}};

double key_hz(double key)
{
    return qv_pitch_hz(key, 440);
}

const char *piece_write(void)
{
    g_autoptr(QvBuffer) samples = test_silence(1, 8);
    for (int i = 0; i < PIECE_NOTES; i++)
        for (int partial = 1; partial <= 3; partial++)
            test_add_tone(samples, partial * key_hz(NOTES[i].key), PIECE_AMPLITUDE / partial,
                          NOTES[i].start_s, NOTES[i].start_s + NOTE_S, 0.02);
    return test_write_audio("piece.wav", samples, QV_ENCODING_FLOAT);
}

QvEditor *piece_open(void)
{
    QvEditor *editor = window_open(NULL);
    xdo("mousemove 0 0");
    g_autoptr(QvSource) source = qv_source_open(piece_write(), NULL, NULL);
    QvScoreNote notes[PIECE_NOTES];
    for (int i = 0; i < PIECE_NOTES; i++)
        notes[i] = (QvScoreNote){.id = i + 1,
                                 .start_s = NOTES[i].start_s,
                                 .end_s = NOTES[i].start_s + NOTE_S,
                                 .pitch_hz = key_hz(NOTES[i].key),
                                 .level_db = 20 * log10(PIECE_AMPLITUDE),
                                 .confidence = i == 2 ? 0.55 : 0.9};
    g_autoptr(QvScore) score = qv_score_new(notes, PIECE_NOTES);
    g_autoptr(QvMix) mix = test_mix();
    qv_mix_set_found(mix, score, 440);
    qv_editor_set_document(editor, source, mix, NULL);
    await(editor->rhythm && editor->view.height > 0);
    qv_viewport_show(&editor->view, (QvBounds){0, 8, log2(key_hz(42)), log2(key_hz(96))});
    qv_editor_changed(editor, QV_CHANGED_VIEW);
    window_await_picture(editor);
    return editor;
}

Spot spot_of_key(const QvEditor *editor, double time_s, double key)
{
    return spot_of(editor, time_s, key_hz(key));
}

void click_holding(const char *key, Spot spot)
{
    xdo("mousemove %d %d keydown %s click 1 keyup %s", spot.x, spot.y, key, key);
}

/* However busy the machine, the two clicks are within the time allowed. */
void double_click(Spot spot)
{
    GtkSettings *settings = gtk_settings_get_default();
    xdo("mousemove %d %d", spot.x, spot.y);
    g_object_set(settings, "gtk-double-click-time", 1000 * TEST_PATIENCE_S, NULL);
    xdo("click --repeat 2 --delay 1 1");
    gtk_settings_reset_property(settings, "gtk-double-click-time");
}

QvMixNote chosen_note(const QvEditor *editor)
{
    QvMixNote note = {0};
    g_assert_true(qv_editor_has_chosen(editor) &&
                  qv_mix_note(qv_editor_mix(editor), g_array_index(editor->chosen, int, 0), &note));
    return note;
}

static const char *names_of(const QvEditor *editor, bool chosen_only)
{
    static char names[200];
    const QvRoll roll = {qv_editor_mix(editor), editor->chosen, !chosen_only, false};
    g_autoptr(GArray) bars = qv_roll_list(&roll, -INFINITY, INFINITY);
    names[0] = '\0';
    for (guint i = 0; i < bars->len; i++) {
        const double hz = exp2(g_array_index(bars, QvBar, i).octave);
        g_strlcat(names, i > 0 ? " " : "", sizeof names);
        g_strlcat(names, qv_pitch_name((int)lround(qv_pitch_key(hz, 440))).text, sizeof names);
    }
    return names;
}

const char *chosen_names(const QvEditor *editor)
{
    return names_of(editor, true);
}

const char *note_names(const QvEditor *editor)
{
    return names_of(editor, false);
}

double chord_amplitude(const QvBuffer *samples, double start_s, double key)
{
    const QvBuffer middle = test_span(samples, start_s + NOTE_S / 3, start_s + 2 * NOTE_S / 3);
    return test_amplitude(&middle, 0, key_hz(key));
}

QvBuffer *render_heard(const QvEditor *editor)
{
    g_autoptr(QvSignal) sound = qv_render_new(editor->heard);
    return test_read_all(sound);
}
