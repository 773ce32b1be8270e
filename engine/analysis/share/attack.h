/* Telling a repeated note from a held one that another crosses. Any thread may call this. */
#pragma once

#include "base/signal.h"

/* Whether most of the partials of `hz`, by loudness, rise at about that time. */
bool qv_is_attacked(QvSignal *source, double time_s, double hz);
