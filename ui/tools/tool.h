/* What the pointer does on the canvas. A tool's state begins with a QvTool and starts out zeroed;
 * it is made afresh when the tool is taken up and when a gesture is abandoned. */
#pragma once

#include "model/describe.h"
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
    bool twice; /* the press is the second of a double-click */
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
    QV_TOOL_LASSO, QV_TOOL_WAND, QV_TOOL_TRANSCRIBE, QV_TOOL_PITCH_PEN, QV_TOOL_HEAL;

/* By QvUse. */
extern const QvToolKind *const QV_TOOLS[];

/* A drag moves a sound either in pitch or in time, whichever way it sets out. */
typedef enum {
    QV_WAY_UNKNOWN,
    QV_WAY_PITCH,
    QV_WAY_TIME,
} QvWay;

/* Zero-initialise, and begin at the press. It holds when the view moves under it. */
typedef struct {
    QvWay way;
    double time_s, octave; /* of the pointer at the press */
} QvPull;

QvPull qv_pull_begin(const QvTool *tool);
QvWay qv_pull_way(QvPull *pull, const QvTool *tool);

/* By whole semitones, or with Shift by cents. A sound that is on `key` now, with its fraction,
 * lands in tune; pass 0 for one that has no pitch. Dragging back gives exactly 0. */
double qv_pull_semitones(const QvPull *pull, const QvTool *tool, double key);

/* For a sound that begins at `start_s`, which snaps to the beats unless Shift is held. */
double qv_pull_seconds(const QvPull *pull, const QvTool *tool, double start_s);

/* Dragging a layer, which the note tool does too. */
typedef struct {
    bool active;
    int layer_id;
    double semitones, move_s; /* of the layer at the press */
    QvPull pull;
} QvMove;

void qv_move_begin(QvMove *move, const QvTool *tool, const QvLayer *layer);
void qv_move_update(QvMove *move, const QvTool *tool);
void qv_move_end(QvMove *move, const QvTool *tool);
void qv_move_draw(const QvMove *move, const QvTool *tool, const QvPen *pen);

/* Selecting the notes that a frame touches. Shift or Ctrl adds them, and Alt takes them away. */
typedef struct {
    GArray *before; /* the selection at the press; NULL when there is no frame */
    QvPull pull;
} QvSweep;

void qv_sweep_begin(QvSweep *sweep, const QvTool *tool);
void qv_sweep_update(const QvSweep *sweep, const QvTool *tool);
void qv_sweep_end(QvSweep *sweep);
void qv_sweep_draw(const QvSweep *sweep, const QvTool *tool, const QvPen *pen);

/* A press on a note selects it at once, so that a drag moves it with any others that are selected.
 * A click selects it alone, or with Shift or Ctrl adds or drops it; for an id of 0 it selects none.
 */
void qv_tool_press_note(const QvTool *tool, int id);
void qv_tool_click_note(const QvTool *tool, int id);

/* A note's pitch and edits, beside the pointer. */
void qv_tool_label_note(const QvTool *tool, const QvPen *pen, int id);
