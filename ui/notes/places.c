#include "notes/places.h"

#include "base/order.h"
#include "model/transport.h"
#include "picture/probe.h"
#include "picture/scene.h"
#include "render/shares.h"

#define REACH_PIXELS 3.0 /* beyond an outline, or from a partial */
#define MOST_PARTIALS 16
#define VISIBLE_SHARE 0.7 /* of the range of colours: a partial under that is not pointed at */

#define FIT_MARGIN_KEYS 2.5
#define FIT_LEAST_KEYS 24.0
#define FIT_LOOP_MARGIN 0.03
#define FIT_ROW_PIXELS 8.0
#define FIT_NOTE_PIXELS 22.0 /* for a note of the median length */
#define FIT_STRAY_SHARE 0.01

QvRoll qv_places_roll(const QvEditor *editor)
{
    return (QvRoll){qv_editor_mix(editor), editor->chosen,
                    g_settings_get_boolean(editor->preferences, "show-notes") ||
                        qv_editor_tool(editor) == QV_USE_TRANSCRIBE,
                    editor->listen == QV_LISTEN_ORIGINAL};
}

bool qv_places_bar(const QvEditor *editor, int id, QvBar *bar)
{
    const QvRoll roll = qv_places_roll(editor);
    QvMixNote note;
    if (!qv_mix_note(roll.mix, id, &note))
        return false;
    *bar = qv_roll_place(&roll, &note);
    return true;
}

/* Hidden notes are among them, since their sound can still be pointed at. */
static GArray *list_bars(const QvEditor *editor, double start_s, double end_s)
{
    const QvRoll roll = qv_places_roll(editor);
    g_autoptr(GArray) notes = qv_mix_notes_between(roll.mix, start_s, end_s);
    GArray *bars = qv_bars_new();
    for (guint i = 0; i < notes->len; i++) {
        const QvBar bar = qv_roll_place(&roll, &g_array_index(notes, QvMixNote, i));
        if (bar.start_s < end_s && start_s < bar.end_s)
            g_array_append_val(bars, bar);
    }
    return bars;
}

static double bar_height(const QvViewport *view)
{
    return qv_bar_height(1 / (12 * qv_viewport_pixel_octaves(view)));
}

int qv_places_outlined_at(const QvEditor *editor, double x, double y)
{
    const QvViewport *view = &editor->view;
    g_autoptr(GArray) bars = list_bars(editor, qv_viewport_time(view, x - REACH_PIXELS),
                                       qv_viewport_time(view, x + REACH_PIXELS));
    double nearest = bar_height(view) / 2 + REACH_PIXELS;
    int found = 0;
    for (guint i = 0; i < bars->len; i++) {
        const QvBar *bar = &g_array_index(bars, QvBar, i);
        const double beside = fmax(
            fmax(qv_viewport_x(view, bar->start_s) - x, x - qv_viewport_x(view, bar->end_s)), 0);
        /* Of two that lie on each other, as a copy on its original, the chosen one is on top. */
        const double distance =
            fabs(qv_viewport_y(view, bar->octave) - y) + beside / 2 - bar->chosen;
        if (distance < nearest) {
            nearest = distance;
            found = bar->id;
        }
    }
    return found;
}

static bool shows_sound(const QvEditor *editor, double time_s, double octave)
{
    const QvLook look = qv_editor_look(editor);
    return qv_level_db(qv_probe_level(editor->shot->sheets, time_s, octave)) >
           look.top_db - VISIBLE_SHARE * look.range_db;
}

/* Partials of several notes may meet there. The shares tell whose the sound is; until they are
 * worked out, it goes to the note that has it lowest in its series. */
int qv_places_sounding_at(const QvEditor *editor, double x, double y)
{
    int found = qv_places_outlined_at(editor, x, y);
    if (found || !editor->shot)
        return found;
    const QvViewport *view = &editor->view;
    const double time_s = qv_viewport_time(view, x),
                 reach = REACH_PIXELS * qv_viewport_pixel_octaves(view);
    const double octave =
        qv_probe_ridge(editor->shot->sheets, time_s, qv_viewport_octave(view, y), reach);
    if (!shows_sound(editor, time_s, octave))
        return 0;
    g_autoptr(QvShares) shares = qv_mix_new_shares(qv_editor_signal(editor), qv_editor_mix(editor));
    const int owner = qv_shares_note_at(shares, (QvPoint){time_s, exp2(octave)}, reach, false);
    g_autoptr(GArray) bars = list_bars(editor, time_s, time_s);
    double lowest = MOST_PARTIALS + 1;
    for (guint i = 0; i < bars->len; i++) {
        const QvBar *bar = &g_array_index(bars, QvBar, i);
        const double partial = fmax(round(exp2(octave - bar->octave)), 1);
        const double rank = bar->id == owner ? 0 : partial;
        if (!bar->muted && rank < lowest &&
            fabs(octave - bar->octave - log2(partial)) < fmax(reach, 1.0 / 30)) {
            lowest = rank;
            found = bar->id;
        }
    }
    return found;
}

GArray *qv_places_within(const QvEditor *editor, QvBounds bounds)
{
    g_autoptr(GArray) bars = list_bars(editor, bounds.start_s, bounds.end_s);
    GArray *ids = g_array_new(FALSE, FALSE, sizeof(int));
    for (guint i = 0; i < bars->len; i++) {
        const QvBar *bar = &g_array_index(bars, QvBar, i);
        if (bar->octave >= bounds.low_octave && bar->octave < bounds.high_octave)
            g_array_append_val(ids, bar->id);
    }
    return ids;
}

void qv_places_frame(const QvPen *pen, const QvEditor *editor, int id, bool ends)
{
    const QvViewport *view = &editor->view;
    QvBar bar;
    if (!qv_places_bar(editor, id, &bar))
        return;
    const GdkRGBA ink =
        qv_rgba(qv_editor_look(editor).map == QV_COLORMAP_PAPER ? 0x000000 : 0xFFFFFF, 1);
    const double height = floor(bar_height(view)),
                 top = round(qv_viewport_y(view, bar.octave) - height / 2);
    const double left = round(qv_viewport_x(view, bar.start_s)),
                 right = round(qv_viewport_x(view, bar.end_s));
    qv_pen_frame(pen, ink, left - 1, top - 1, right - left + 1, height + 1);
    for (int end = 0; ends && end < 2; end++)
        qv_pen_fill(pen, ink, end ? right - 2 : left - 1, top - 3, 3, height + 6);
}

static int by_octave(const void *a, const void *b)
{
    const QvBar *left = a, *right = b;
    return qv_order(left->octave, right->octave);
}

static int by_length(const void *a, const void *b)
{
    const QvBar *left = a, *right = b;
    const double longer_s = (left->end_s - left->start_s) - (right->end_s - right->start_s);
    return qv_order(longer_s, 0);
}

static const QvBar *ranked(const GArray *bars, double rank)
{
    return &g_array_index(bars, QvBar, lround(rank * (bars->len - 1)));
}

/* How far into the view the selection is, or else the playhead; 0 if neither is in it. */
static double anchor_s(const QvEditor *editor)
{
    const QvBounds *shown = &editor->view.shown;
    const double time_s = qv_editor_has_chosen(editor)
                              ? qv_editor_bounds_of_notes(editor, editor->chosen).start_s
                              : editor->transport->position_s;
    return time_s > shown->start_s && time_s < shown->end_s ? time_s - shown->start_s : 0;
}

/* The notes of the loop decide, or those in view, or all if there are none. Where their range is
 * too wide for the window, the upper part, which has the melody, is shown. */
void qv_places_fit(QvEditor *editor)
{
    QvViewport *view = &editor->view;
    const QvTransport *transport = editor->transport;
    const bool looped = transport->looping && qv_transport_has_range(transport);
    const double margin_s = FIT_LOOP_MARGIN * (transport->loop_end_s - transport->loop_start_s);
    QvBounds fit = looped ? (QvBounds){transport->loop_start_s - margin_s,
                                       transport->loop_end_s + margin_s, 0, 0}
                          : view->shown;
    g_autoptr(GArray) bars = list_bars(editor, fit.start_s, fit.end_s);
    if (bars->len == 0) {
        g_array_unref(bars);
        bars = list_bars(editor, -INFINITY, INFINITY);
        if (bars->len == 0)
            return;
        fit.start_s = looped ? fit.start_s : ranked(bars, 0)->start_s;
    }
    g_array_sort(bars, by_length);
    const double length_s = ranked(bars, 0.5)->end_s - ranked(bars, 0.5)->start_s;
    const double span_s = view->shown.end_s - view->shown.start_s,
                 share = fmin(length_s * view->width / FIT_NOTE_PIXELS / span_s, 1);
    if (!looped) {
        fit.start_s += (1 - share) * anchor_s(editor);
        fit.end_s = fit.start_s + share * span_s;
    }
    g_array_sort(bars, by_octave);
    const double low = ranked(bars, FIT_STRAY_SHARE)->octave - FIT_MARGIN_KEYS / 12,
                 high = ranked(bars, 1 - FIT_STRAY_SHARE)->octave + FIT_MARGIN_KEYS / 12;
    const double octaves =
        fmin(fmax(high - low, FIT_LEAST_KEYS / 12), view->height / FIT_ROW_PIXELS / 12);
    fit.high_octave = fmax(high, (low + high + octaves) / 2);
    fit.low_octave = fit.high_octave - octaves;
    qv_viewport_show(view, fit);
    qv_editor_changed(editor, QV_CHANGED_VIEW);
}

void qv_places_reveal(QvEditor *editor, int id)
{
    QvViewport *view = &editor->view;
    QvBar bar;
    if (!qv_places_bar(editor, id, &bar))
        return;
    const double x = qv_viewport_x(view, bar.start_s), y = qv_viewport_y(view, bar.octave),
                 margin = 2 * bar_height(view);
    qv_viewport_pan(view, x < 0 || x > view->width - margin ? x - view->width / 4 : 0,
                    y - qv_clamp(y, margin, view->height - margin));
    qv_editor_changed(editor, QV_CHANGED_VIEW);
}
