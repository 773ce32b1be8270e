/* The main window. */
#pragma once

#include "model/editor.h"

/* Shows a new window on the welcome page. Its editor lasts until it is gone. */
QvEditor *qv_window_open(GtkApplication *application, GSettings *preferences);

/* NULL for any other kind of window. */
QvEditor *qv_window_editor(GtkWindow *window);

/* A widget of the window's .ui files, by its id. */
GtkWidget *qv_window_widget(GtkWindow *window, const char *id);
