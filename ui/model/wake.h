/* News from workers for the main thread. */
#pragma once

#include <glib.h>

/* A source that calls `callback` on the main thread after any thread has called qv_wake on it. */
GSource *qv_wake_new(void (*callback)(void *data), void *data);
void qv_wake(void *source);
void qv_wake_free(GSource *source);
