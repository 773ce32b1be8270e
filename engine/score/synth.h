/* A plain synthesiser, for checking notes by ear. */
#pragma once

#include "base/signal.h"
#include "score/score.h"

/* A note sounds from its start until this long after its end. */
#define QV_SYNTH_RELEASE_S 0.06

/* All the notes of `score`, along their pitch lines and at their levels, the same in each channel.
 * It has the rate, channels and length of `like`, which it does not keep. The samples stay inside
 * ±1, and each depends only on its position and on the notes that sound there. Making one costs
 * next to nothing, and many threads may read it at once. */
QvSignal *qv_synth_new(QvScore *score, const QvSignal *like);

/* Equal for two scores only if they sound the same between the two times. */
uint64_t qv_synth_hash(const QvScore *score, double start_s, double end_s);
