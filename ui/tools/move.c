#include "model/selection.h"
#include "model/transport.h"
#include "tools/tool.h"

void qv_move_begin(QvMove *move, const QvTool *tool, const QvLayer *layer)
{
    *move = (QvMove){true, layer->id, layer->semitones,
                     qv_viewport_octave(&tool->editor->view, tool->press_y)};
    qv_editor_select_layer(tool->editor, layer->id);
}

/* A note lands on the keys of the present tuning, and any other layer on whole semitones. The
 * step that it began on keeps its old value, so that dragging back changes nothing. */
static double snapped(const QvMove *move, const QvMix *mix, const QvLayer *layer, double moved)
{
    const double key = layer->note.pitch_hz > 0
                           ? qv_pitch_key(layer->note.pitch_hz, mix->tuning_hz) + mix->semitones
                           : 0;
    const double steps = round(moved);
    return steps == 0 ? move->semitones : round(key + move->semitones) + steps - key;
}

void qv_move_update(QvMove *move, const QvTool *tool)
{
    QvEditor *editor = tool->editor;
    QvMix *mix = qv_editor_mix(editor);
    const QvLayer *layer = move->active && tool->dragged ? qv_mix_layer(mix, move->layer_id) : NULL;
    if (!layer)
        return;
    const double moved = 12 * (qv_viewport_octave(&editor->view, tool->y) - move->octave);
    qv_selection_transpose(editor, move->layer_id,
                           tool->shift ? round(100 * (move->semitones + moved)) / 100
                                       : snapped(move, mix, layer, moved),
                           move);
    qv_transport_audition(editor->transport, qv_editor_layer(editor),
                          qv_viewport_time(&editor->view, tool->press_x), true);
}

void qv_move_end(QvMove *move, const QvTool *tool)
{
    if (move->active)
        qv_transport_release_audition(tool->editor->transport);
    move->active = false;
}

void qv_move_draw(const QvMove *move, const QvTool *tool, const QvPen *pen)
{
    QvMix *mix = qv_editor_mix(tool->editor);
    const QvLayer *layer = move->active && tool->dragged ? qv_mix_layer(mix, move->layer_id) : NULL;
    if (!layer)
        return;
    const double hz = layer->note.pitch_hz * exp2((layer->semitones + mix->semitones) / 12);
    g_autofree char *text =
        hz > 0 ? g_strdup_printf("%s  (%s)", qv_describe_pitch(hz, mix->tuning_hz).text,
                                 qv_describe_interval(layer->semitones).text)
               : g_strdup_printf(_("%s semitones"), qv_describe_interval(layer->semitones).text);
    qv_pen_label(pen, text, tool->x, tool->y);
}

typedef struct {
    QvTool tool;
    QvMove move;
} Mover;

/* The layer under the pointer moves, or else the current one. */
static void press(QvTool *tool)
{
    const QvLayer *layer = qv_selection_layer_at(tool->editor, tool->x, tool->y, false);
    qv_move_begin(&((Mover *)tool)->move, tool, layer ? layer : qv_editor_layer(tool->editor));
}

static void drag(QvTool *tool)
{
    qv_move_update(&((Mover *)tool)->move, tool);
}

static void release(QvTool *tool)
{
    qv_move_end(&((Mover *)tool)->move, tool);
}

static void draw(QvTool *tool, const QvPen *pen)
{
    qv_move_draw(&((Mover *)tool)->move, tool, pen);
}

const QvToolKind QV_TOOL_MOVE = {sizeof(Mover), "ns-resize", press, drag,
                                 release,       NULL,        draw,  release};
