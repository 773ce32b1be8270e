#include "model/selection.h"
#include "model/transport.h"
#include "notes/places.h"
#include "tools/tool.h"

void qv_move_begin(QvMove *move, const QvTool *tool, const QvLayer *layer)
{
    *move = (QvMove){true, layer->id, layer->semitones, layer->move_s, qv_pull_begin(tool)};
    qv_editor_select_layer(tool->editor, move->layer_id);
}

void qv_move_update(QvMove *move, const QvTool *tool)
{
    QvEditor *editor = tool->editor;
    QvMix *mix = qv_editor_mix(editor);
    const QvLayer *layer = move->active ? qv_mix_layer(mix, move->layer_id) : NULL;
    if (!layer || qv_pull_way(&move->pull, tool) == QV_WAY_UNKNOWN)
        return;
    if (move->pull.way == QV_WAY_TIME) {
        const double start_s = qv_selection_start_s(editor, layer) - layer->move_s + move->move_s;
        qv_selection_move(editor, layer->id,
                          move->move_s + qv_pull_seconds(&move->pull, tool, start_s), move);
        return;
    }
    const double key = layer->note.pitch_hz > 0
                           ? qv_pitch_key(layer->note.pitch_hz, mix->tuning_hz) + mix->semitones
                           : 0;
    qv_selection_transpose(
        editor, layer->id,
        move->semitones + qv_pull_semitones(&move->pull, tool, key + move->semitones), move);
    qv_transport_audition_layer(editor->transport, move->pull.time_s, true);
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
        move->pull.way == QV_WAY_TIME
            ? g_strdup_printf(_("%s s"), qv_describe_interval(layer->move_s).text)
        : hz > 0 ? g_strdup_printf("%s  (%s)", qv_describe_pitch(tool->editor, hz).text,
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
    QvMixNote note;
    const bool held = qv_mix_note(qv_editor_mix(tool->editor),
                                  qv_places_outlined_at(tool->editor, tool->x, tool->y), &note) &&
                      note.layer->id != QV_REST_ID;
    const QvLayer *layer =
        held ? note.layer : qv_selection_layer_at(tool->editor, tool->x, tool->y, false);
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

const QvToolKind QV_TOOL_MOVE = {sizeof(Mover), "move", press, drag, release, NULL, draw, release};
