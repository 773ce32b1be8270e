/* A programme as one signal: rendered, mixed down for the device, and with its loop unrolled, so
 * that the frames from its `end` on are the loop over and over. It is rendered once and in order,
 * and kept until it is forgotten, so a change of speed renders nothing again. One thread. */
#pragma once

#include "playback/programme.h"

/* Silent before the frame `first`, which is not past the programme's end. */
QvSignal *qv_passage_new(const QvProgramme *programme, int64_t first, int channels);

/* From now on the passage is silent before `frame`. */
void qv_passage_forget(QvSignal *signal, int64_t frame);
