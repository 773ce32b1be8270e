#include "base/chatter.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

static _Thread_local bool muted;

void qv_chatter_mute(bool on)
{
    muted = on;
}

#ifdef __GLIBC__
static bool is_trace(const char *text, size_t size)
{
    static const char START[] = "Expression '";
    return size >= sizeof START && memcmp(text, START, sizeof START - 1) == 0 &&
           g_strstr_len(text, (gssize)size, "' failed in '");
}

static ssize_t write_unless_chatter(void *cookie G_GNUC_UNUSED, const char *text, size_t size)
{
    size_t done = muted || is_trace(text, size) ? size : 0;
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
void qv_chatter_filter(void)
{
    FILE *filter = fopencookie(NULL, "w", (cookie_io_functions_t){.write = write_unless_chatter});
    if (!filter || setvbuf(filter, NULL, _IONBF, 0) != 0)
        return;
    filter->_fileno = STDERR_FILENO; /* GLib's log asks whether it is a terminal */
    stderr = filter;
}
#else
/* Only glibc lets `stderr` be replaced. */
void qv_chatter_filter(void)
{
}
#endif
