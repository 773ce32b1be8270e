/* The bare shift of the inner bins of the settings' constant-Q frame (Velasco, Holighaus, Dörfler
 * and Grill, section 5.1). It detunes by a few cents and can split one sine in two. `ratio` is the
 * new frequency over the old. The signal serves one thread at a time. */
#pragma once

#include "base/signal.h"
#include "transform/settings.h"

QvSignal *qv_plain_shift_new(QvSignal *input, double ratio, const QvSettings *settings);

/* How far to each side of a frame it reads its input. */
int64_t qv_plain_shift_reach(const QvSettings *settings, int rate, double ratio);
