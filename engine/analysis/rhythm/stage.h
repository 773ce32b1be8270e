/* One stage of the analysis, with its share of the whole job's progress. */
#pragma once

#include "base/parallel.h"
#include "base/progress.h"

typedef struct {
    QvProgress *progress; /* may be NULL */
    double from, to;      /* fractions of the job */
} QvStage;

/* The part of `stage` between two fractions of it. */
QvStage qv_stage_part(QvStage stage, double from, double to);

/* As qv_progress_report, for a fraction of the stage. */
bool qv_stage_report(QvStage stage, double fraction, GError **error);

/* As qv_parallel_for, but reports from the calling thread now and then, and stops on cancel. */
bool qv_stage_run(QvStage stage, int64_t count, QvTask task, void *data, GError **error);
