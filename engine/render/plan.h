/* All the voices of a part. Private to this folder. Read-only once made; any thread may use one.
 *
 * A note that sounds apart from its layer is taken out of the layers' voices and put into a phrase:
 * a run of notes that overlap and have one motion. Each phrase is a voice that lasts only as long
 * as its notes, so the work follows the seconds of edited notes and not the number of intervals. */
#pragma once

#include "render/voice.h"

typedef struct {
    QvMotion motion;
    QvCut cut;
    double start_s, end_s; /* when it can be heard */
    guint first, count;    /* of the plan's entries */
} QvPhrase;

typedef struct {
    const QvDesk *desk;
    GArray *voices;  /* of QvVoice: those of the layers */
    GArray *phrases; /* of QvPhrase */
    GArray *entries;
    GHashTable *stacks;
} QvPlan;

/* Borrows the desk. Takes some milliseconds with thousands of notes. */
QvPlan *qv_plan_new(const QvDesk *desk);
void qv_plan_free(QvPlan *plan);

/* The caller clears it. */
QvVoice qv_plan_voice(const QvPlan *plan, const QvPhrase *phrase);
