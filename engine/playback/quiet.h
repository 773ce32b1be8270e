/* Keeps the sound libraries' chatter off stderr. Their failures reach the user as errors. */
#pragma once

#include "base/core.h"

/* Silences ALSA, JACK and PortAudio for good, on every thread. Other text is written as before. */
void qv_quiet_libraries(void);

/* Runs `probe` with stderr shut off altogether, and returns its result. Probing loads every ALSA
 * plug-in there is, and those print in their own ways. */
int qv_quiet_run(int (*probe)(void));
