/* The sound of a mix's notes, as masks. These do no work on the sound, and any thread may call
 * them. Lists of `ids` hold ints. */
#pragma once

#include "analysis/share/shares.h"
#include "document/mix.h"

QvShares *qv_mix_new_shares(QvSignal *source, const QvMix *mix);

/* Where the notes were played; a copy stands for its original. */
QvMask *qv_mix_new_notes_mask(QvSignal *source, const QvMix *mix, const GArray *ids);

/* All that a layer selects: its notes, followed by `shapes`, which are its mask or a draft of it.
 */
QvMask *qv_mix_new_layer_mask(QvSignal *source, const QvMix *mix, const QvLayer *layer,
                              QvMask *shapes);
