#include "score/line.h"

QvLine *qv_line_new(double start_s, int count)
{
    QvLine *line = g_malloc0(sizeof *line + count * sizeof *line->cents);
    line->refs = 1;
    line->count = count;
    line->start_s = start_s;
    return line;
}

QvLine *qv_line_ref(QvLine *line)
{
    if (line)
        qv_ref_acquire(&line->refs);
    return line;
}

void qv_line_unref(QvLine *line)
{
    if (line && qv_ref_release(&line->refs))
        g_free(line);
}

double qv_line_cents_at(const QvLine *line, double time_s)
{
    if (!line)
        return 0;
    const double place = qv_clamp((time_s - line->start_s) / QV_LINE_STEP_S, 0, line->count - 1);
    const int before = (int)place, after = MIN(before + 1, line->count - 1);
    return line->cents[before] + (place - before) * (line->cents[after] - line->cents[before]);
}
