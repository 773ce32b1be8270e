/* Commands that change what is seen and heard, but not the mix. */
#include "actions/actions.h"
#include "base/text.h"
#include "model/marks.h"
#include "model/transport.h"

#define ZOOM_STEP 1.5
#define PAN_SHARE 0.2
#define SEEK_SHARE 0.02
#define BRUSH_STEP 1.2

static void play(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_transport_toggle(editor->transport);
}

static void rewind_playhead(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_transport_seek(editor->transport,
                      editor->transport->looping ? editor->transport->loop_start_s : 0);
}

static void seek(QvEditor *editor, GVariant *steps)
{
    const double span_s = editor->view.shown.end_s - editor->view.shown.start_s;
    qv_transport_seek(editor->transport, editor->transport->position_s +
                                             g_variant_get_int32(steps) * SEEK_SHARE * span_s);
}

static void loop(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_transport_set_looping(editor->transport, !editor->transport->looping);
}

static void mark_loop_start(QvEditor *editor, QV_NO_PARAMETER)
{
    QvTransport *transport = editor->transport;
    const double here_s = qv_editor_snap(editor, transport->position_s);
    qv_transport_set_range(transport, here_s,
                           transport->loop_end_s > here_s ? transport->loop_end_s
                                                          : editor->view.limits.end_s);
}

static void mark_loop_end(QvEditor *editor, QV_NO_PARAMETER)
{
    QvTransport *transport = editor->transport;
    const double here_s = qv_editor_snap(editor, transport->position_s);
    qv_transport_set_range(transport,
                           transport->loop_start_s < here_s ? transport->loop_start_s : 0, here_s);
}

/* To the next of the usual speeds, or for 0 back to the recording's own. */
static void step_speed(QvEditor *editor, GVariant *direction)
{
    static const double SPEEDS[] = {0.25, 0.35, 0.5,  0.6, 0.7, 0.8, 0.9,
                                    1,    1.1,  1.25, 1.5, 2,   3,   4};
    const int count = G_N_ELEMENTS(SPEEDS), way = g_variant_get_int32(direction);
    int i = way > 0 ? 0 : count - 1;
    while (i != (way > 0 ? count - 1 : 0) && way * (SPEEDS[i] - editor->transport->speed) < 1e-3)
        i += way > 0 ? 1 : -1;
    qv_transport_set_speed(editor->transport, SPEEDS[i]);
}

static void set_speed(QvEditor *editor, GVariant *percent)
{
    qv_transport_set_speed(editor->transport, g_variant_get_int32(percent) / 100.0);
}

static void clear_range(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_transport_set_range(editor->transport, 0, 0);
}

static void listen_to(QvEditor *editor, GVariant *what)
{
    qv_editor_set_listen(
        editor, (QvListen)CLAMP(g_variant_get_int32(what), QV_LISTEN_ORIGINAL, QV_LISTEN_SYNTH));
}

static void show_channel(QvEditor *editor, GVariant *channel)
{
    qv_editor_set_channel(editor, CLAMP(g_variant_get_int32(channel), QV_CHANNEL_MIX,
                                        qv_editor_signal(editor)->channels - 1));
}

static void sound_key(QvEditor *editor, QV_NO_PARAMETER)
{
    const double tuning_hz = qv_editor_mix(editor)->tuning_hz;
    const double hz = editor->pointer.inside
                          ? exp2(qv_viewport_octave(&editor->view, editor->pointer.y))
                          : tuning_hz;
    qv_transport_sound_key(editor->transport,
                           qv_pitch_hz(round(qv_pitch_key(hz, tuning_hz)), tuning_hz));
}

/* Around the pointer, or else the playhead if it is in view, or else the middle. */
static void zoom(QvEditor *editor, double time_factor, double frequency_factor)
{
    QvViewport *view = &editor->view;
    const double playhead = qv_viewport_x(view, editor->transport->position_s);
    const double x = editor->pointer.inside                     ? editor->pointer.x
                     : playhead >= 0 && playhead <= view->width ? playhead
                                                                : view->width / 2;
    qv_viewport_zoom(view, time_factor, frequency_factor, x,
                     editor->pointer.inside ? editor->pointer.y : view->height / 2);
    qv_editor_changed(editor, QV_CHANGED_VIEW);
}

static void zoom_time(QvEditor *editor, GVariant *steps)
{
    zoom(editor, pow(ZOOM_STEP, g_variant_get_int32(steps)), 1);
}

static void zoom_frequency(QvEditor *editor, GVariant *steps)
{
    zoom(editor, 1, pow(ZOOM_STEP, g_variant_get_int32(steps)));
}

static void fit(QvEditor *editor, QV_NO_PARAMETER)
{
    qv_viewport_show(&editor->view, editor->view.limits);
    qv_editor_changed(editor, QV_CHANGED_VIEW);
}

static void pan(QvEditor *editor, GVariant *steps)
{
    int right = 0, down = 0;
    g_variant_get(steps, "(ii)", &right, &down);
    qv_viewport_pan(&editor->view, right * PAN_SHARE * editor->view.width,
                    down * PAN_SHARE * editor->view.height);
    qv_editor_changed(editor, QV_CHANGED_VIEW);
}

static void size_brush(QvEditor *editor, GVariant *steps)
{
    const double size = g_settings_get_double(editor->preferences, "brush-size");
    const double scaled = size * pow(BRUSH_STEP, g_variant_get_int32(steps));
    g_settings_set_double(editor->preferences, "brush-size",
                          qv_clamp(scaled > size ? ceil(scaled) : floor(scaled), 2, 120));
}

const QvCommand QV_VIEW_COMMANDS[] = {
    {"play", QV_WITH_DOCUMENT, play, NULL, NULL},
    {"rewind", QV_WITH_DOCUMENT, rewind_playhead, NULL, NULL},
    {"seek", QV_WITH_DOCUMENT, seek, "i", NULL},
    {"speed", QV_WITH_DOCUMENT, step_speed, "i", NULL},
    {"set-speed", QV_WITH_DOCUMENT, set_speed, "i", NULL},
    {"loop", QV_WITH_DOCUMENT, loop, NULL, "false"},
    {"loop-start", QV_WITH_DOCUMENT, mark_loop_start, NULL, NULL},
    {"loop-end", QV_WITH_DOCUMENT, mark_loop_end, NULL, NULL},
    {"clear-range", QV_WITH_RANGE, clear_range, NULL, NULL},
    {"listen", QV_WITH_DOCUMENT, listen_to, "i", "1"},
    {"channel", QV_WITH_DOCUMENT, show_channel, "i", "-1"},
    {"sound-key", QV_WITH_DOCUMENT, sound_key, NULL, NULL},
    {"zoom-time", QV_WITH_DOCUMENT, zoom_time, "i", NULL},
    {"zoom-frequency", QV_WITH_DOCUMENT, zoom_frequency, "i", NULL},
    {"fit", QV_WITH_DOCUMENT, fit, NULL, NULL},
    {"pan", QV_WITH_DOCUMENT, pan, "(ii)", NULL},
    {"size-brush", QV_WITH_DOCUMENT, size_brush, "i", NULL},
    {0},
};
