#include "analysis/rhythm/stage.h"

#define TASKS_PER_THREAD 8 /* between two reports */

QvStage qv_stage_part(QvStage stage, double from, double to)
{
    const double span = stage.to - stage.from;
    return (QvStage){stage.progress, stage.from + from * span, stage.from + to * span};
}

bool qv_stage_report(QvStage stage, double fraction, GError **error)
{
    return qv_progress_report(stage.progress, stage.from + fraction * (stage.to - stage.from),
                              error);
}

typedef struct {
    QvTask task;
    void *data;
    int64_t first;
} Round;

static void run_task(int64_t index, void *data)
{
    const Round *round = data;
    round->task(round->first + index, round->data);
}

bool qv_stage_run(QvStage stage, int64_t count, QvTask task, void *data, GError **error)
{
    const int64_t most = TASKS_PER_THREAD * qv_parallel_threads();
    for (Round round = {task, data, 0}; round.first < count; round.first += most) {
        if (!qv_stage_report(stage, (double)round.first / (double)count, error))
            return false;
        qv_parallel_for(MIN(most, count - round.first), run_task, &round);
    }
    return qv_stage_report(stage, 1, error);
}
