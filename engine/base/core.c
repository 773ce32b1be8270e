#include "base/core.h"

#include "base/chatter.h"
#include "base/pages.h"

#include <errno.h>
#include <locale.h>
#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

GQuark qv_error_quark(void)
{
    return g_quark_from_static_string("qv-error");
}

G_GNUC_PRINTF(3, 0)
static void set_error(GError **error, QvErrorCode code, const char *format, va_list arguments)
{
    g_propagate_error(error, g_error_new_valist(QV_ERROR, (int)code, format, arguments));
}

bool qv_fail(GError **error, QvErrorCode code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    set_error(error, code, format, arguments);
    va_end(arguments);
    return false;
}

bool qv_fail_file(GError **error, QvErrorCode code, const char *path, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    set_error(error, code, format, arguments);
    va_end(arguments);
    return qv_blame_file(error, path);
}

bool qv_fail_errno(GError **error, const char *path, int number)
{
    return qv_fail_file(error, number == ENOENT ? QV_ERROR_MISSING : QV_ERROR_FAILED, path, "%s",
                        g_strerror(number));
}

bool qv_blame_file(GError **error, const char *path)
{
    g_autofree char *name = g_filename_display_name(path);
    g_prefix_error(error, "%s: ", name);
    return false;
}

void qv_init(void)
{
    qv_chatter_filter();
    (void)setlocale(LC_ALL, "");
    bindtextdomain(GETTEXT_PACKAGE, QV_LOCALE_DIR);
    bind_textdomain_codeset(GETTEXT_PACKAGE, "UTF-8");
    textdomain(GETTEXT_PACKAGE);
    /* A write past the file size limit should fail like any other, not end the process. */
    (void)signal(SIGXFSZ, SIG_IGN);
    qv_pages_prepare_heap();
}

bool qv_memory_check(double bytes, GError **error)
{
    const double installed = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    if (bytes < installed) {
        const size_t size = (size_t)bytes + 1;
        void *probe = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (probe != MAP_FAILED) {
            munmap(probe, size);
            return true;
        }
    }
    return qv_fail(error, QV_ERROR_FAILED,
                   _("this needs about %.0f MB of memory, which is more "
                     "than the program may use"),
                   ceil(bytes / 1e6));
}
