#include "model/marks.h"
#include "tools/tool.h"

/* A semitone may be 4 pixels tall, and a slip sideways should not move a sound in time. */
#define SIDEWAYS_PIXELS 10.0

QvPull qv_pull_begin(const QvTool *tool)
{
    const QvViewport *view = &tool->editor->view;
    return (QvPull){QV_WAY_UNKNOWN, qv_viewport_time(view, tool->press_x),
                    qv_viewport_octave(view, tool->press_y)};
}

QvWay qv_pull_way(QvPull *pull, const QvTool *tool)
{
    const double across = fabs(tool->x - tool->press_x), upright = fabs(tool->y - tool->press_y);
    if (pull->way == QV_WAY_UNKNOWN && across >= fmax(SIDEWAYS_PIXELS, 2 * upright))
        pull->way = QV_WAY_TIME;
    else if (pull->way == QV_WAY_UNKNOWN && upright >= QV_DRAG_PIXELS)
        pull->way = QV_WAY_PITCH;
    return pull->way;
}

double qv_pull_semitones(const QvPull *pull, const QvTool *tool, double key)
{
    const double moved = 12 * (qv_viewport_octave(&tool->editor->view, tool->y) - pull->octave);
    if (tool->shift)
        return round(100 * moved) / 100;
    return round(moved) == 0 ? 0 : round(key) + round(moved) - key;
}

double qv_pull_seconds(const QvPull *pull, const QvTool *tool, double start_s)
{
    const QvViewport *view = &tool->editor->view;
    const double moved_s = qv_viewport_time(view, tool->x) - pull->time_s;
    if (fabs(moved_s) < QV_DRAG_PIXELS * qv_viewport_pixel_s(view))
        return 0;
    return tool->shift ? moved_s : qv_editor_snap(tool->editor, start_s + moved_s) - start_s;
}
