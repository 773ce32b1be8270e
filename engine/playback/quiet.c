#include "playback/quiet.h"

#include <alsa/asoundlib.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

static void ignore_alsa(const char *file G_GNUC_UNUSED, int line G_GNUC_UNUSED,
                        const char *function G_GNUC_UNUSED, int code G_GNUC_UNUSED,
                        const char *format G_GNUC_UNUSED, ...)
{
}

static void ignore_text(const char *text G_GNUC_UNUSED)
{
}

/* JACK is looked up by name, since PortAudio may be built without it. */
static void hush_jack(void)
{
    static const char *const SETTERS[] = {"jack_set_error_function", "jack_set_info_function"};
    for (size_t i = 0; i < G_N_ELEMENTS(SETTERS); i++) {
        void (*set)(void (*)(const char *)) = dlsym(RTLD_DEFAULT, SETTERS[i]);
        if (set)
            set(ignore_text);
    }
}

#ifdef __GLIBC__
static bool is_trace(const char *text, size_t size)
{
    static const char START[] = "Expression '";
    return size >= sizeof START && memcmp(text, START, sizeof START - 1) == 0 &&
           g_strstr_len(text, (gssize)size, "' failed in '");
}

static ssize_t write_unless_trace(void *cookie G_GNUC_UNUSED, const char *text, size_t size)
{
    size_t done = is_trace(text, size) ? size : 0;
    while (done < size) {
        const ssize_t count = write(STDERR_FILENO, text + done, size - done);
        if (count < 0 && errno != EINTR)
            break;
        done += (size_t)MAX(count, 0);
    }
    return (ssize_t)done;
}

/* PortAudio traces each failed call to `stderr`, from its own thread too, and exports no hook, so
 * that stream is replaced by a filter. Being unbuffered, it gets each message whole, and loses none
 * in a crash as a pipe to another thread would. */
static void hush_portaudio(void)
{
    FILE *filter = fopencookie(NULL, "w", (cookie_io_functions_t){.write = write_unless_trace});
    if (!filter || setvbuf(filter, NULL, _IONBF, 0) != 0)
        return;
    filter->_fileno = STDERR_FILENO; /* GLib's log asks whether it is a terminal */
    stderr = filter;
}
#else
/* Only glibc lets `stderr` be replaced. */
static void hush_portaudio(void)
{
}
#endif

static void hush_all(void)
{
    snd_lib_error_set_handler(ignore_alsa);
    hush_jack();
    hush_portaudio();
}

void qv_quiet_libraries(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, hush_all);
}

int qv_quiet_run(int (*probe)(void))
{
    const int saved = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0),
              null = open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (saved >= 0 && null >= 0)
        dup2(null, STDERR_FILENO);
    if (null >= 0)
        close(null);
    const int result = probe();
    if (saved >= 0) {
        dup2(saved, STDERR_FILENO);
        close(saved);
    }
    return result;
}
