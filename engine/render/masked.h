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
 * little. `onsets_s` is as for qv_timeline_new. With `use` it shares its blocks with other
 * masked signals, so that an edit costs only the blocks that it changes. */
QvSignal *qv_masked_new(QvSignal *source, QvField *field, const QvSettings *settings,
                        const GArray *onsets_s, int64_t keep, QvCacheUse use);

/* How far from a mask the sound can change. */
double qv_masked_reach_s(const QvSettings *settings, int rate);
