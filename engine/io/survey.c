#include "io/survey.h"

#include "io/atomic-file.h"
#include "io/chunks/unpack.h"
#include "io/tags/flac.h"

void qv_survey_make(QvSurvey *survey, int fd, QvMetadata *metadata)
{
    *survey = (QvSurvey){.inner = qv_outer_find(fd)};
    char magic[5] = "";
    qv_fd_read_at(fd, magic, sizeof magic - 1, survey->inner.start);
    if (qv_form_open(&survey->form, fd, survey->inner))
        qv_form_unpack(&survey->form, fd, metadata);
    else if (g_str_equal(magic, "OggS"))
        survey->ogg = qv_ogg_survey(metadata, fd, survey->inner.start);
    else
        qv_flac_read(metadata, fd, survey->inner.start);
    /* What looked like a tag at the end may be the last of the samples. */
    survey->inner.end = MAX(survey->inner.end, survey->form.sound.end);
    qv_outer_read(metadata, fd, survey->inner);
}

void qv_survey_clear(QvSurvey *survey)
{
    qv_form_clear(&survey->form);
}
