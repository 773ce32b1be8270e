/* Listening to what the window plays. */
#pragma once

#include "ui/desktop.h"

GSubprocess *start_recording(void);
void stop_recording(GSubprocess *recorder);

/* The strongest that a tone gets in any twentieth of a second, which no dropout can fake. */
double loudest_recorded(double hz);
