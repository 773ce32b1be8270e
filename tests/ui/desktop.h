/* A private desktop for the window's tests and benchmark: an X server, a window manager and a sound
 * server with a null sink, all of which end with the process. The window runs in this process, so
 * its state can be read, while pointer and key events come from outside, through xdotool. */
#pragma once

#include "base/text.h"
#include "model/transport.h"
#include "support/support.h"
#include "window.h"

/* Call after test_init. `scale` is the display's scale factor. */
void desktop_start(int scale);

/* The same on a headless Wayland compositor, which has no pointer or keyboard for xdo. It
 * writes the requests that it gets to this file in the home folder. */
#define DESKTOP_WAYLAND_LOG "wayland.log"
void desktop_start_wayland(void);

void desktop_start_sound(void);
void desktop_kill_sound(void);

/* A child that ends with this process. It prints nothing unless `flags` keep its output. */
GSubprocess *desktop_spawn(GSubprocessFlags flags, const char *const *arguments);

/* Runs the main loop for a moment. */
void desktop_idle(void);
#define await(condition) wait_until(condition, desktop_idle())

/* Returns once every window has handled the events that it has, and drawn. Wait with this or for a
 * condition, never for a time, which a busy machine will exceed. */
void desktop_settle(void);

/* Runs xdotool once the keyboard is with the foremost dialog or a window, then settles. */
void xdo(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* A new window with default preferences. With a path, waits for its finished picture. */
QvEditor *window_open(const char *path);
void window_await_picture(const QvEditor *editor);

/* Closes without asking, and waits for the window's threads to end. */
void window_close(QvEditor *editor);

/* Points on the screen. */
typedef struct {
    int x, y;
} Spot;

Spot widget_spot(GtkWidget *widget, double x, double y);
Spot spot_in(const QvEditor *editor, const char *widget, double x, double y);
Spot spot_of(const QvEditor *editor, double time_s, double hz);
void click(Spot spot);
void click_widget(const QvEditor *editor, const char *widget);
void drag(Spot from, Spot to);

/* Waits for a dialog with this title, or any file chooser for NULL, to have the keyboard. */
GtkWindow *await_dialog(const char *title);

/* Enters the path of a file in the test's folder into the chooser that is about to open. */
void choose_file(const QvEditor *editor, const char *name);

/* Exports through the dialogs, as WAV, and reads the file back. */
QvBuffer *window_export(QvEditor *editor, const char *name);

/* The text of the latest toast, or "". */
const char *window_message(const QvEditor *editor);

/* What the window draws of a widget. */
cairo_surface_t *widget_capture(GtkWidget *target);
