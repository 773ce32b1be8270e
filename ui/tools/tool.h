/* What the pointer does on the canvas. A tool's state begins with a QvTool and starts out zeroed;
 * it is made afresh when the tool is taken up and when a gesture is abandoned. */
#pragma once

#include "base/text.h"
#include "view/area.h"

/* A press that moves less than this is a click. */
#define QV_DRAG_PIXELS 3.0

typedef struct {
    QvEditor *editor;
    GtkWidget *widget;
    double x, y, press_x, press_y; /* may lie outside the canvas */
    bool dragged;
    bool subtract, control; /* Alt and Ctrl, as they were at the press */
    bool shift;
} QvTool;

/* All but `press` may be NULL. */
typedef struct {
    size_t size;
    const char *cursor;
    void (*press)(QvTool *tool);
    void (*drag)(QvTool *tool);
    void (*release)(QvTool *tool);
    void (*hover)(QvTool *tool); /* also when the pointer has left */
    void (*draw)(QvTool *tool, const QvPen *pen);
    void (*clear)(QvTool *tool);
} QvToolKind;

extern const QvToolKind QV_TOOL_NOTE, QV_TOOL_MOVE, QV_TOOL_BRUSH, QV_TOOL_ERASER, QV_TOOL_BOX,
    QV_TOOL_LASSO, QV_TOOL_WAND;

/* In the order of the preference "tool". */
extern const QvToolKind *const QV_TOOLS[];

/* Dragging a layer up and down, which the note tool does too. */
typedef struct {
    bool active;
    int layer_id;
    double semitones, octave; /* of the layer and the pointer at the press */
} QvMove;

void qv_move_begin(QvMove *move, const QvTool *tool, const QvLayer *layer);
void qv_move_update(QvMove *move, const QvTool *tool);
void qv_move_end(QvMove *move, const QvTool *tool);
void qv_move_draw(const QvMove *move, const QvTool *tool, const QvPen *pen);

/* "A4", or "A4 +12¢" when it is off the grid. */
QvShortText qv_describe_pitch(double hz, double tuning_hz);

/* "+2", "−1.25". */
QvShortText qv_describe_interval(double semitones);
