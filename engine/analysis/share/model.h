/* Working out the slab of one block. Private to this folder. Any thread may call this. */
#pragma once

#include "analysis/share/slab.h"

/* `notes`, of QvScoreNote, are all that may sound in the block or its margins. */
QvSlab *qv_slab_work_out(QvSignal *source, int64_t block, const GPtrArray *notes);
