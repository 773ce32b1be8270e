/* Giving many notes their intervals at once. `ids` holds ints, and NULL means all the notes. Keys
 * are those at which the notes sound now, in the mix's tuning. Those that change a mix take a
 * draft, and return how many notes have moved. */
#pragma once

#include "document/mix.h"
#include "score/scale.h"

/* Moves each note by `amount`, from 0 to 1, of the way to the nearest key of the scale. */
int qv_mix_correct_pitch(QvMix *mix, const GArray *ids, QvTonality scale, double amount);

/* Moves each note to the same degree of another key or mode. */
int qv_mix_change_key(QvMix *mix, const GArray *ids, QvTonality from, QvTonality to);

/* The key and mode that the notes are most likely in. */
QvTonality qv_mix_scale(const QvMix *mix, const GArray *ids);
