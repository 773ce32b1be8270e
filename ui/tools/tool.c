#include "tools/tool.h"

const QvToolKind *const QV_TOOLS[] = {&QV_TOOL_NOTE,   &QV_TOOL_MOVE, &QV_TOOL_BRUSH,
                                      &QV_TOOL_ERASER, &QV_TOOL_BOX,  &QV_TOOL_LASSO,
                                      &QV_TOOL_WAND};

QvShortText qv_describe_pitch(double hz, double tuning_hz)
{
    const double key = qv_pitch_key(hz, tuning_hz);
    const long cents = lround(100 * (key - round(key)));
    QvShortText text = qv_pitch_name((int)lround(key));
    const size_t used = strlen(text.text);
    if (cents != 0)
        g_snprintf(text.text + used, sizeof text.text - used, " %s%ld¢", cents < 0 ? "−" : "+",
                   labs(cents));
    return text;
}

QvShortText qv_describe_interval(double semitones)
{
    QvShortText text;
    g_snprintf(text.text, sizeof text.text, "%s%g", semitones < 0 ? "−" : "+",
               fabs(round(semitones * 100) / 100));
    return text;
}
