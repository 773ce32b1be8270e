/* The partial that a careless click means. Private to this folder. Any thread may call this. */
#pragma once

#include "base/signal.h"
#include "mask/mask.h"

/* Moves `at` in frequency onto the nearest ridge. Fails, saying so, where there is only silence or
 * noise. */
bool qv_ridge_snap(QvSignal *source, QvPoint *at, GError **error);
