/* Keeps what libraries print off stderr. Their failures reach the user as errors. */
#pragma once

#include "base/core.h"

/* Called by qv_init. From then on PortAudio's traces are dropped, whichever thread prints them. */
void qv_chatter_filter(void);

/* While on, all that this thread prints to `stderr` is dropped. */
void qv_chatter_mute(bool on);
