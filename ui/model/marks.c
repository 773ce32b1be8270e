#include "model/marks.h"

#include "base/order.h"

#define SNAP_PIXELS 6.0
#define BEATS_IN_BAR 4
#define MARK_PIXELS 12.0 /* the least mean distance at which marks are shown */

static int count_before(const GArray *times_s, double time_s)
{
    return qv_count_below((const double *)times_s->data, (int)times_s->len, time_s);
}

static bool are_too_dense(const QvViewport *view, const GArray *times_s, int stride)
{
    return stride * view->limits.end_s / times_s->len < MARK_PIXELS * qv_viewport_pixel_s(view);
}

static QvMarks marks_near(const QvViewport *view, const GArray *times_s, int stride, double from_s,
                          double to_s)
{
    const double reach_s = SNAP_PIXELS * qv_viewport_pixel_s(view);
    const int first = (int)qv_ceil_div(count_before(times_s, from_s - reach_s), stride),
              end = (int)qv_ceil_div(count_before(times_s, to_s + reach_s), stride);
    return first < end ? (QvMarks){&g_array_index(times_s, double, (size_t)first *stride),
                                   end - first, stride}
                       : (QvMarks){0};
}

QvMarks qv_marks_of_beats(const QvEditor *editor, double from_s, double to_s)
{
    const GArray *beats_s = editor->beats_s;
    if (!beats_s || beats_s->len == 0 || !g_settings_get_boolean(editor->preferences, "show-beats"))
        return (QvMarks){0};
    int stride = 1;
    while (stride < (int)beats_s->len && are_too_dense(&editor->view, beats_s, stride))
        stride *= BEATS_IN_BAR;
    return marks_near(&editor->view, beats_s, stride, from_s, to_s);
}

QvMarks qv_marks_of_onsets(const QvEditor *editor, double from_s, double to_s)
{
    const GArray *onsets_s = editor->rhythm ? editor->rhythm->onsets_s : NULL;
    if (!onsets_s || onsets_s->len == 0 || are_too_dense(&editor->view, onsets_s, 1) ||
        !g_settings_get_boolean(editor->preferences, "show-onsets"))
        return (QvMarks){0};
    return marks_near(&editor->view, onsets_s, 1, from_s, to_s);
}

double qv_editor_snap(const QvEditor *editor, double time_s)
{
    if (!g_settings_get_boolean(editor->preferences, "snap"))
        return time_s;
    const QvMarks lists[] = {qv_marks_of_beats(editor, time_s, time_s),
                             qv_marks_of_onsets(editor, time_s, time_s)};
    double nearest = time_s, distance = SNAP_PIXELS * qv_viewport_pixel_s(&editor->view);
    for (const QvMarks *marks = lists; marks < lists + G_N_ELEMENTS(lists); marks++) {
        for (int i = 0; i < marks->count; i++) {
            if (fabs(qv_mark_s(marks, i) - time_s) < distance) {
                nearest = qv_mark_s(marks, i);
                distance = fabs(nearest - time_s);
            }
        }
    }
    return nearest;
}
