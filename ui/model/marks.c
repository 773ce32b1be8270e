#include "model/marks.h"

#define SNAP_PIXELS 6.0
#define MARK_PIXELS 12.0 /* the least mean distance at which marks are shown */

static int count_before(const GArray *times_s, double time_s)
{
    guint low = 0;
    for (guint high = times_s->len; low < high;) {
        const guint middle = (low + high) / 2;
        if (g_array_index(times_s, double, middle) < time_s)
            low = middle + 1;
        else
            high = middle;
    }
    return (int)low;
}

static QvMarks shown_near(const QvEditor *editor, const GArray *times_s, const char *preference,
                          double from_s, double to_s)
{
    const double pixel_s = qv_viewport_pixel_s(&editor->view);
    if (!times_s || times_s->len == 0 ||
        editor->view.limits.end_s / times_s->len < MARK_PIXELS * pixel_s ||
        !g_settings_get_boolean(editor->preferences, preference))
        return (QvMarks){NULL, 0};
    const int first = count_before(times_s, from_s - SNAP_PIXELS * pixel_s),
              end = count_before(times_s, to_s + SNAP_PIXELS * pixel_s);
    return (QvMarks){&g_array_index(times_s, double, first), end - first};
}

QvMarks qv_marks_of_beats(const QvEditor *editor, double from_s, double to_s)
{
    return shown_near(editor, editor->beats_s, "show-beats", from_s, to_s);
}

QvMarks qv_marks_of_onsets(const QvEditor *editor, double from_s, double to_s)
{
    return shown_near(editor, editor->rhythm ? editor->rhythm->onsets_s : NULL, "show-onsets",
                      from_s, to_s);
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
            if (fabs(marks->times_s[i] - time_s) < distance) {
                nearest = marks->times_s[i];
                distance = fabs(nearest - time_s);
            }
        }
    }
    return nearest;
}
