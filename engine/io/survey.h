/* All that can be learnt of a file without decoding it: what it carries, and where its sound is. */
#pragma once

#include "io/chunks/form.h"
#include "io/tags/ogg.h"

typedef struct {
    QvExtent inner; /* without the tags around it */
    QvForm form;    /* with no sound if the file is not such a container */
    QvOggSurvey ogg;
} QvSurvey;

/* Adds to `metadata` what the file carries, wherever it is stored. */
void qv_survey_make(QvSurvey *survey, int fd, QvMetadata *metadata);
void qv_survey_clear(QvSurvey *survey);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(QvSurvey, qv_survey_clear)
