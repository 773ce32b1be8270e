#include "playback/quiet.h"

#include <alsa/asoundlib.h>
#include <dlfcn.h>
#include <fcntl.h>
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
void qv_quiet_libraries(void)
{
    static const char *const SETTERS[] = {"jack_set_error_function", "jack_set_info_function"};
    snd_lib_error_set_handler(ignore_alsa);
    for (size_t i = 0; i < G_N_ELEMENTS(SETTERS); i++) {
        void (*set)(void (*)(const char *)) = dlsym(RTLD_DEFAULT, SETTERS[i]);
        if (set)
            set(ignore_text);
    }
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
