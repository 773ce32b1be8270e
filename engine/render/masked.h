/* A source with a gain field applied to its coefficients.
 *
 * The result is background · source + the synthesis of (gain − background) · coefficients. Bands
 * and blocks where the gain is the background cost nothing, and past the reach of any edit the
 * samples are exactly background · source. */
#pragma once

#include "base/signal.h"
#include "render/field.h"
#include "transform/tiers.h"

/* `source` must allow reads from many threads. Reads that step back by up to `keep` frames cost
 * little. `onsets_s` is as for qv_timeline_new. */
QvSignal *qv_masked_new(QvSignal *source, const QvField *field, const QvSettings *settings,
                        const GArray *onsets_s, int64_t keep);

/* Lets a masked signal share its latest blocks that have notes in them with others of the same
 * `key`, which stands for all but the field. While a note is dragged, the sound that it leaves
 * behind then costs nothing. */
void qv_masked_keep_blocks(QvSignal *masked, uint64_t key);

/* How far from a mask the sound can change. */
double qv_masked_reach_s(const QvSettings *settings, int rate);
