/* Keeps ALSA and JACK from printing about devices that nobody asked for. */
#pragma once

#include "base/core.h"

void qv_quiet_libraries(void);

/* Runs `probe` with stderr shut off altogether, and returns its result. Probing loads every ALSA
 * plug-in there is, and those print in their own ways. */
int qv_quiet_run(int (*probe)(void));
