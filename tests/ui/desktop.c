#include "ui/desktop.h"

#include "application.h"
#include "files/files.h"
#include "picture/scene.h"

#include <gdk/x11/gdkx.h>
#include <glib/gstdio.h>
#include <signal.h>
#include <sys/prctl.h>

static AdwApplication *application;
static GSubprocess *display_server, *window_manager, *sound_server;

static void end_with_parent(void *unused G_GNUC_UNUSED)
{
    prctl(PR_SET_PDEATHSIG, SIGTERM);
}

GSubprocess *desktop_spawn(GSubprocessFlags flags, const char *const *arguments)
{
    g_autoptr(GSubprocessLauncher) launcher = g_subprocess_launcher_new(
        flags ? flags : G_SUBPROCESS_FLAGS_STDOUT_SILENCE | G_SUBPROCESS_FLAGS_STDERR_SILENCE);
    g_autoptr(GError) error = NULL;
    g_subprocess_launcher_set_child_setup(launcher, end_with_parent, NULL, NULL);
    GSubprocess *child = g_subprocess_launcher_spawnv(launcher, arguments, &error);
    g_assert_no_error(error);
    return child;
}

/* A window that plays on a slow machine always has another frame due, hence the limit in time. */
void desktop_idle(void)
{
    const double until_s = qv_now_s() + 0.01;
    if (!g_main_context_iteration(NULL, FALSE))
        g_usleep(1000);
    while (qv_now_s() < until_s && g_main_context_iteration(NULL, FALSE))
        continue;
}

static bool succeeds(const char *command)
{
    g_autofree char *out = NULL;
    g_autofree char *err = NULL;
    int status = 1;
    return g_spawn_command_line_sync(command, &out, &err, &status, NULL) && status == 0;
}

void desktop_start_sound(void)
{
    /* Without rewinds the sink buffers little, so that sound starts at once. */
    static const char *const ARGUMENTS[] = {
        "pulseaudio",
        "-n",
        "--exit-idle-time=-1",
        "--use-pid-file=no",
        "-L",
        "module-native-protocol-unix",
        "-L",
        "module-null-sink sink_name=sink rate=44100 format=float32le norewinds=1",
        NULL};
    if (!sound_server)
        sound_server = desktop_spawn(0, ARGUMENTS);
    await(succeeds("pactl get-sink-volume sink"));
}

void desktop_kill_sound(void)
{
    g_subprocess_force_exit(sound_server);
    g_subprocess_wait(sound_server, NULL, NULL);
    g_clear_object(&sound_server);
}

/* Nothing may reach the user's own session, settings or speakers. */
static void isolate(const char *backend, int scale)
{
    static const char *const SET[][2] = {{"GSETTINGS_BACKEND", "memory"},
                                         {"GTK_A11Y", "none"},
                                         {"GSK_RENDERER", "cairo"},
                                         {"GIO_USE_VFS", "local"},
                                         {"GIO_USE_VOLUME_MONITOR", "unix"},
                                         {"GTK_USE_PORTAL", "0"},
                                         {"ADW_DISABLE_PORTAL", "1"},
                                         {"GTK_IM_MODULE", "simple"},
                                         {"DBUS_SESSION_BUS_ADDRESS", "disabled:"},
                                         {"JACK_DEFAULT_SERVER", "qanvas-test"}};
    for (size_t i = 0; i < G_N_ELEMENTS(SET); i++)
        g_setenv(SET[i][0], SET[i][1], TRUE);
    g_autofree char *server = g_strconcat("unix:", g_get_user_runtime_dir(), "/pulse/native", NULL);
    g_autofree char *alsa = g_build_filename(g_get_home_dir(), "alsa.conf", NULL);
    g_assert_true(g_file_set_contents(alsa, "pcm.default { type pulse }\n", -1, NULL));
    g_setenv("PULSE_SERVER", server, TRUE);
    g_setenv("ALSA_CONFIG_PATH", alsa, TRUE);
    g_setenv("GDK_BACKEND", backend, TRUE);
    g_setenv("GDK_SCALE", qv_text_number(scale, 0).text, TRUE);
    g_unsetenv("DISPLAY");
    g_unsetenv("WAYLAND_DISPLAY");
    g_unsetenv("WAYLAND_SOCKET");
}

static void start_application(void)
{
    desktop_start_sound();
    /* GTK warns of what a bare desktop lacks, such as a message bus. */
    g_log_set_always_fatal(G_LOG_FATAL_MASK | G_LOG_LEVEL_CRITICAL);
    application = qv_application_new();
    g_assert_true(g_application_register(G_APPLICATION(application), NULL, NULL));
    g_object_set(gtk_settings_get_default(), "gtk-enable-animations", FALSE, "gtk-cursor-blink",
                 FALSE, NULL);
}

void desktop_start(int scale)
{
    isolate("x11", scale);
    g_autofree char *size = g_strdup_printf("%dx%dx24", 1500 * scale, 1000 * scale);
    /* With -r, a key does not repeat when xdotool is held up between its press and its release. */
    display_server =
        desktop_spawn(G_SUBPROCESS_FLAGS_STDOUT_PIPE | G_SUBPROCESS_FLAGS_STDERR_SILENCE,
                      (const char *[]){"Xvfb", "-displayfd", "1", "-screen", "0", size, "-nolisten",
                                       "tcp", "-noreset", "-r", NULL});
    g_autoptr(GDataInputStream) output =
        g_data_input_stream_new(g_subprocess_get_stdout_pipe(display_server));
    g_filter_input_stream_set_close_base_stream(G_FILTER_INPUT_STREAM(output), FALSE);
    g_autofree char *number = g_data_input_stream_read_line(output, NULL, NULL, NULL);
    g_assert_nonnull(number);
    g_autofree char *display = g_strconcat(":", number, NULL);
    g_setenv("DISPLAY", display, TRUE);

    /* With no bindings of its own, the window manager leaves Alt and the wheel to the window. */
    g_autofree char *rules = g_build_filename(g_get_home_dir(), "openbox.xml", NULL);
    g_assert_true(g_file_set_contents(
        rules,
        "<openbox_config xmlns='http://openbox.org/3.4/rc'><mouse/><keyboard/></openbox_config>",
        -1, NULL));
    /* Openbox announces itself before it is ready for windows, and runs this command after. */
    g_autofree char *ready = g_build_filename(g_get_home_dir(), "openbox-ready", NULL);
    g_autofree char *touch = g_strdup_printf("touch '%s'", ready);
    window_manager = desktop_spawn(0, (const char *[]){"openbox", "--sm-disable", "--config-file",
                                                       rules, "--startup", touch, NULL});
    await(g_file_test(ready, G_FILE_TEST_EXISTS));
    start_application();
}

void desktop_start_wayland(void)
{
    isolate("wayland", 1);
    g_autofree char *socket = g_build_filename(g_get_user_runtime_dir(), "weston", NULL);
    static const char COMMAND[] =
        "WAYLAND_DEBUG=server exec weston --backend=headless-backend.so --use-pixman --no-config "
        "--idle-time=0 --width=1500 --height=1000 --socket=weston 2>~/" DESKTOP_WAYLAND_LOG;
    display_server = desktop_spawn(0, (const char *[]){"sh", "-c", COMMAND, NULL});
    await(g_file_test(socket, G_FILE_TEST_EXISTS));
    g_setenv("WAYLAND_DISPLAY", "weston", TRUE);
    start_application();
}

static bool is_on_screen(GtkWidget *window)
{
    return gtk_widget_get_mapped(window) &&
           !(gdk_toplevel_get_state(GDK_TOPLEVEL(gtk_native_get_surface(GTK_NATIVE(window)))) &
             GDK_TOPLEVEL_STATE_MINIMIZED);
}

static gboolean count_frame(GtkWidget *window G_GNUC_UNUSED, GdkFrameClock *clock G_GNUC_UNUSED,
                            void *frames)
{
    ++*(int *)frames;
    return G_SOURCE_CONTINUE;
}

/* GTK holds a motion back until the start of a frame, and lays widgets out at its end. The first
 * frame may have begun already, so it takes two. Idle work follows, unless frames crowd it out. */
void desktop_settle(void)
{
    GList *windows = gtk_window_list_toplevels();
    for (const GList *link = windows; link; link = link->next)
        g_object_ref(link->data);
    for (const GList *link = windows; link; link = link->next) {
        int frames = 0;
        if (!is_on_screen(link->data))
            continue;
        const guint ticker = gtk_widget_add_tick_callback(link->data, count_frame, &frames, NULL);
        await(!is_on_screen(link->data) || frames >= 4 ||
              (frames >= 2 && !g_main_context_pending(NULL)));
        gtk_widget_remove_tick_callback(link->data, ticker);
    }
    g_list_free_full(windows, g_object_unref);
}

/* Keys are lost while the window manager has yet to pass the keyboard to or from a dialog. */
static bool keyboard_has_arrived(void)
{
    g_autoptr(GList) windows = gtk_window_list_toplevels();
    bool any = false, any_modal = false, active = false, active_modal = false;
    for (const GList *link = windows; link; link = link->next) {
        if (!is_on_screen(link->data))
            continue;
        const bool modal = gtk_window_get_modal(link->data);
        any = true;
        any_modal |= modal;
        active |= gtk_window_is_active(link->data);
        active_modal |= modal && gtk_window_is_active(link->data);
    }
    return any_modal ? active_modal : active || !any;
}

void xdo(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *line = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *command = g_strconcat("xdotool ", line, NULL);
    g_auto(GStrv) words = NULL;
    g_assert_true(g_shell_parse_argv(command, NULL, &words, NULL));
    await(keyboard_has_arrived());
    g_autoptr(GSubprocess) child = desktop_spawn(0, (const char *const *)words);
    await(!g_subprocess_get_identifier(child));
    g_assert_true(g_subprocess_get_successful(child));
    gdk_display_sync(gdk_display_get_default());
    desktop_settle();
}

static bool shows_present_state(const QvEditor *editor)
{
    const QvScene *scene = editor->shot ? editor->shot->scene : NULL;
    return scene && editor->shot->complete && scene->recipe == editor->recipe &&
           scene->channel == editor->channel && scene->view.start_s == editor->view.shown.start_s &&
           scene->view.end_s == editor->view.shown.end_s &&
           scene->view.low_octave == editor->view.shown.low_octave &&
           scene->view.high_octave == editor->view.shown.high_octave &&
           scene->width ==
               (int)editor->view.width * gtk_widget_get_scale_factor(GTK_WIDGET(editor->window));
}

void window_await_picture(const QvEditor *editor)
{
    await(shows_present_state(editor));
}

QvEditor *window_open(const char *path)
{
    GSettings *preferences = qv_application_preferences(application);
    g_autoptr(GSettingsSchema) schema = NULL;
    g_object_get(preferences, "settings-schema", &schema, NULL);
    g_auto(GStrv) keys = g_settings_schema_list_keys(schema);
    for (size_t i = 0; keys[i]; i++)
        g_settings_reset(preferences, keys[i]);
    /* Left where the last test had it, the pointer could raise a tooltip as the widgets are still
     * being placed, and GTK 4.8 finds no monitor for that. */
    if (window_manager)
        xdo("mousemove 0 0");
    QvEditor *editor = qv_window_open(GTK_APPLICATION(application), preferences);
    /* Headless Wayland has no keyboard to give. */
    await(gtk_window_is_active(editor->window) || !window_manager);
    desktop_settle();
    if (path) {
        qv_open_path(editor, path);
        await(editor->rhythm);
        window_await_picture(editor);
    }
    return editor;
}

void window_close(QvEditor *editor)
{
    g_object_add_weak_pointer(G_OBJECT(editor), (void **)&editor);
    if (editor->recovery)
        qv_recovery_discard(editor->recovery);
    gtk_window_destroy(editor->window);
    await(!editor && qv_workers_wait(0));
}

Spot widget_spot(GtkWidget *widget, double x, double y)
{
    GtkWidget *window = GTK_WIDGET(gtk_widget_get_native(widget));
    GdkSurface *surface = gtk_native_get_surface(GTK_NATIVE(window));
    Display *display = gdk_x11_display_get_xdisplay(gdk_surface_get_display(surface));
    const int scale = gdk_surface_get_scale_factor(surface);
    double margin_x = 0, margin_y = 0;
    Spot spot = {0};
    Window child = None;
    gtk_widget_translate_coordinates(widget, window, x, y, &x, &y);
    gtk_native_get_surface_transform(GTK_NATIVE(window), &margin_x, &margin_y);
    XTranslateCoordinates(display, gdk_x11_surface_get_xid(surface), DefaultRootWindow(display),
                          (int)lround((x + margin_x) * scale), (int)lround((y + margin_y) * scale),
                          &spot.x, &spot.y, &child);
    return (Spot){MAX(spot.x, 0), MAX(spot.y, 0)};
}

Spot spot_in(const QvEditor *editor, const char *widget, double x, double y)
{
    return widget_spot(qv_window_widget(editor->window, widget), x, y);
}

Spot spot_of(const QvEditor *editor, double time_s, double hz)
{
    return spot_in(editor, "canvas", qv_viewport_x(&editor->view, time_s),
                   qv_viewport_y(&editor->view, log2(hz)));
}

void click(Spot spot)
{
    xdo("mousemove %d %d click 1", spot.x, spot.y);
}

void click_widget(const QvEditor *editor, const char *widget)
{
    GtkWidget *target = qv_window_widget(editor->window, widget);
    click(spot_in(editor, widget, gtk_widget_get_width(target) / 2.0,
                  gtk_widget_get_height(target) / 2.0));
}

void drag(Spot from, Spot to)
{
    xdo("mousemove %d %d mousedown 1", from.x, from.y);
    xdo("mousemove %d %d", (from.x + to.x) / 2, (from.y + to.y) / 2);
    xdo("mousemove %d %d", to.x, to.y);
    xdo("mouseup 1");
}

static GtkWindow *active_dialog(const char *title)
{
    g_autoptr(GList) windows = gtk_window_list_toplevels();
    for (const GList *link = windows; link; link = link->next)
        if (gtk_widget_get_mapped(link->data) && gtk_window_is_active(link->data) &&
            (title ? g_strcmp0(gtk_window_get_title(link->data), title) == 0
                   : GTK_IS_FILE_CHOOSER(link->data)))
            return link->data;
    return NULL;
}

GtkWindow *await_dialog(const char *title)
{
    await(active_dialog(title));
    desktop_settle();
    return active_dialog(title);
}

static bool has_folder(GtkFileChooser *chooser)
{
    g_autoptr(GFile) folder = gtk_file_chooser_get_current_folder(chooser);
    return folder != NULL;
}

static bool accepts(GtkFileChooser *chooser, const char *path)
{
    g_autoptr(GFile) file = gtk_file_chooser_get_file(chooser);
    return file && g_strcmp0(g_file_peek_path(file), path) == 0 &&
           gtk_widget_is_sensitive(gtk_window_get_default_widget(GTK_WINDOW(chooser)));
}

/* Enter is pressed once, when the chooser will take it. The chooser then looks the name up, for
 * any length of time, and a second Enter would answer whatever question comes next. */
void choose_file(const QvEditor *editor, const char *name)
{
    GtkWindow *dialog = await_dialog(NULL);
    GtkFileChooser *chooser = GTK_FILE_CHOOSER(dialog);
    const char *path = test_path(name);
    await(has_folder(chooser));
    if (gtk_file_chooser_get_action(chooser) != GTK_FILE_CHOOSER_ACTION_SAVE)
        xdo("key ctrl+l");
    await(GTK_IS_TEXT(gtk_window_get_focus(dialog)));
    /* Typing would race with the chooser's completion of names. */
    gtk_editable_set_text(GTK_EDITABLE(gtk_window_get_focus(dialog)), path);
    await(accepts(chooser, path));
    g_autoptr(GObject) asking = g_object_ref(g_object_get_data(G_OBJECT(editor), "chooser"));
    xdo("key Return");
    await(g_object_get_data(G_OBJECT(editor), "chooser") != asking);
}

const char *window_message(const QvEditor *editor)
{
    const char *said = g_object_get_data(G_OBJECT(editor), "said");
    return said ? said : "";
}

QvBuffer *window_export(QvEditor *editor, const char *name)
{
    xdo("key ctrl+e");
    await_dialog("Export");
    xdo("key alt+e");
    choose_file(editor, name);
    await(strstr(window_message(editor), name) && gtk_window_is_active(editor->window));
    return test_read_audio(test_path(name));
}

cairo_surface_t *widget_capture(GtkWidget *target)
{
    GtkSnapshot *snapshot = gtk_snapshot_new();
    GTK_WIDGET_GET_CLASS(target)->snapshot(target, snapshot);
    GskRenderNode *node = gtk_snapshot_free_to_node(snapshot);
    cairo_surface_t *surface = cairo_image_surface_create(
        CAIRO_FORMAT_ARGB32, gtk_widget_get_width(target), gtk_widget_get_height(target));
    cairo_t *cr = cairo_create(surface);
    gsk_render_node_draw(node, cr);
    cairo_destroy(cr);
    gsk_render_node_unref(node);
    cairo_surface_flush(surface);
    return surface;
}
