/* Whether settings give a frame. Any thread may call these. */
#pragma once

#include "transform/settings.h"

/* Fails, naming the option, unless the settings give a frame at this sample rate. */
bool qv_settings_check(const QvSettings *settings, int rate, GError **error);

/* Fails for a transform that cannot be synthesised. */
bool qv_settings_check_invertible(const QvSettings *settings, GError **error);
