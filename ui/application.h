/* The editor as a program. */
#pragma once

#include <adwaita.h>

/* NULL, with a message on stderr, if the settings schema is not installed. */
AdwApplication *qv_application_new(void);

/* Borrowed. */
GSettings *qv_application_preferences(AdwApplication *application);
