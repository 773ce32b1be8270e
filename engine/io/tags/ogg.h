/* What the pages of an Ogg file tell, without decoding its sound. */
#pragma once

#include "io/metadata.h"

typedef struct {
    bool surround_order; /* the channels are stored in Ogg's order of speakers */
    bool rate_unstated;  /* Opus that does not say what rate its input had */
    bool chained;        /* another stream follows the first */
    bool holed, unended;
} QvOggSurvey;

/* Adds the tags of the first stream, if that is Vorbis or Opus, and checks every page. */
QvOggSurvey qv_ogg_survey(QvMetadata *metadata, int fd, int64_t start);
