#include "tools/tool.h"

const QvToolKind *const QV_TOOLS[] = {
    &QV_TOOL_NOTE,  &QV_TOOL_MOVE, &QV_TOOL_BRUSH,      &QV_TOOL_ERASER,    &QV_TOOL_BOX,
    &QV_TOOL_LASSO, &QV_TOOL_WAND, &QV_TOOL_TRANSCRIBE, &QV_TOOL_PITCH_PEN, &QV_TOOL_HEAL};
