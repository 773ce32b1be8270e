#include "application.h"
#include "base/worker.h"

#include <unistd.h>

#define GRACE_S 3.0

int main(int argc, char **argv)
{
    qv_init();
    g_autoptr(AdwApplication) application = qv_application_new();
    if (!application)
        return 1;
    const int status = g_application_run(G_APPLICATION(application), argc, argv);
    /* A worker that hangs in a sound driver would hang that library's exit handlers too. */
    if (!qv_workers_wait(GRACE_S))
        _exit(status);
    return status;
}
