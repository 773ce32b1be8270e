/* The transcribing tool corrects the notes, and never the sound. A drag moves a note to another
 * key, or one of its ends. A double-click splits a note, or adds one where there is none. */
#include "notes/choose.h"
#include "notes/correct.h"
#include "notes/places.h"
#include "tools/tool.h"

#define END_PIXELS 7.0 /* of a note's end that drag it, and at most a third of its length */

typedef enum {
    GRIP_BODY,
    GRIP_START,
    GRIP_END,
} Grip;

typedef struct {
    QvTool tool;
    int id; /* of the note that is pointed at or held, or 0 */
    Grip grip;
    QvMix *base;   /* as it was at the press, while that note is held */
    double held_s; /* the end that is held, at the press */
    int semitones; /* by which it has been moved */
    QvPull pull;
    QvSweep sweep;
} Transcriber;

static void aim(Transcriber *transcriber)
{
    const QvTool *tool = &transcriber->tool;
    const QvEditor *editor = tool->editor;
    QvBar bar;
    transcriber->id = editor->pointer.inside ? qv_places_outlined_at(editor, tool->x, tool->y) : 0;
    transcriber->grip = GRIP_BODY;
    if (!qv_places_bar(editor, transcriber->id, &bar))
        return;
    const double left = qv_viewport_x(&editor->view, bar.start_s),
                 right = qv_viewport_x(&editor->view, bar.end_s),
                 reach = fmin(END_PIXELS, (right - left) / 3);
    transcriber->grip = tool->x < left + reach    ? GRIP_START
                        : tool->x > right - reach ? GRIP_END
                                                  : GRIP_BODY;
    transcriber->held_s = transcriber->grip == GRIP_END ? bar.end_s : bar.start_s;
}

static void hover(QvTool *tool)
{
    Transcriber *transcriber = (Transcriber *)tool;
    aim(transcriber);
    gtk_widget_set_cursor_from_name(tool->widget, !transcriber->id                 ? "crosshair"
                                                  : transcriber->grip == GRIP_BODY ? "ns-resize"
                                                                                   : "ew-resize");
}

static void press(QvTool *tool)
{
    Transcriber *transcriber = (Transcriber *)tool;
    QvEditor *editor = tool->editor;
    aim(transcriber);
    if (transcriber->id && tool->twice) {
        qv_choose_one(editor, transcriber->id, QV_CHOOSE_ONLY);
        qv_correct_split(editor, qv_viewport_time(&editor->view, tool->x));
    } else if (transcriber->id) {
        qv_tool_press_note(tool, transcriber->id);
        transcriber->base = qv_mix_ref(qv_editor_mix(editor));
        transcriber->pull = qv_pull_begin(tool);
        transcriber->semitones = 0;
    } else if (tool->twice) {
        qv_correct_add(editor, tool->x, tool->y);
    } else {
        qv_sweep_begin(&transcriber->sweep, tool);
    }
}

static void drag(QvTool *tool)
{
    Transcriber *transcriber = (Transcriber *)tool;
    QvEditor *editor = tool->editor;
    qv_sweep_update(&transcriber->sweep, tool);
    if (!transcriber->base || !tool->dragged)
        return;
    if (!qv_ids_have(editor->chosen, transcriber->id))
        qv_choose_one(editor, transcriber->id, QV_CHOOSE_TOO);
    const double moved_s = qv_pull_seconds(&transcriber->pull, tool, transcriber->held_s);
    const QvCorrection correction = {
        transcriber->grip == GRIP_BODY ? (int)lround(qv_pull_semitones(&transcriber->pull, tool, 0))
                                       : 0,
        transcriber->grip == GRIP_START ? moved_s : 0, transcriber->grip == GRIP_END ? moved_s : 0};
    qv_correct_notes(editor, transcriber->base, correction, transcriber);
    if (correction.semitones != transcriber->semitones)
        qv_choose_sound(editor, transcriber->id);
    transcriber->semitones = correction.semitones;
}

static void clear(QvTool *tool)
{
    g_clear_pointer(&((Transcriber *)tool)->base, qv_mix_unref);
    qv_sweep_end(&((Transcriber *)tool)->sweep);
}

static void release(QvTool *tool)
{
    const Transcriber *transcriber = (Transcriber *)tool;
    if (!tool->dragged && (transcriber->base || transcriber->sweep.before))
        qv_tool_click_note(tool, transcriber->id);
    clear(tool);
}

static void draw(QvTool *tool, const QvPen *pen)
{
    const Transcriber *transcriber = (Transcriber *)tool;
    qv_sweep_draw(&transcriber->sweep, tool, pen);
    qv_places_frame(pen, tool->editor, transcriber->id, true);
    qv_tool_label_note(tool, pen, transcriber->id);
}

const QvToolKind QV_TOOL_TRANSCRIBE = {
    sizeof(Transcriber), "crosshair", press, drag, release, hover, draw, clear};
