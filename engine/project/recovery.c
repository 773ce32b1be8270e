#include "project/recovery.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <pthread.h>
#include <sys/file.h>
#include <unistd.h>

struct QvRecovery {
    atomic_int refs, ticket;
    pthread_mutex_t mutex; /* over `lock_fd` and the removal of files */
    char *path, *lock_path;
    int lock_fd;
};

static char *folder(void)
{
    return g_build_filename(g_get_user_state_dir(), "qanvas", "recovery", NULL);
}

static QvRecovery *new_named(const char *name)
{
    g_autofree char *parent = folder();
    QvRecovery *recovery = g_new0(QvRecovery, 1);
    recovery->refs = 1;
    pthread_mutex_init(&recovery->mutex, NULL);
    recovery->path = g_build_filename(parent, name, NULL);
    recovery->lock_path = g_strconcat(recovery->path, ".lock", NULL);
    recovery->lock_fd = -1;
    return recovery;
}

QvRecovery *qv_recovery_new(void)
{
    g_autofree char *id = g_uuid_string_random();
    g_autofree char *name = g_strconcat(id, QV_PROJECT_SUFFIX, NULL);
    return new_named(name);
}

static bool take_lock(QvRecovery *recovery)
{
    if (recovery->lock_fd >= 0)
        return true;
    const int fd = open(recovery->lock_path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (fd >= 0 && flock(fd, LOCK_EX | LOCK_NB) == 0)
        recovery->lock_fd = fd;
    else if (fd >= 0)
        close(fd);
    return recovery->lock_fd >= 0;
}

QvRecovery *qv_recovery_adopt_orphan(void)
{
    g_autofree char *parent = folder();
    g_autoptr(GDir) entries = g_dir_open(parent, 0, NULL);
    QvRecovery *newest = NULL;
    time_t newest_time = 0;
    for (const char *name = NULL; entries && (name = g_dir_read_name(entries));) {
        if (!g_str_has_suffix(name, QV_PROJECT_SUFFIX))
            continue;
        g_autoptr(QvRecovery) found = new_named(name);
        GStatBuf status;
        if (g_stat(found->path, &status) == 0 && status.st_mtime >= newest_time &&
            take_lock(found)) {
            qv_recovery_unref(newest);
            newest = g_steal_pointer(&found);
            newest_time = status.st_mtime;
        }
    }
    return newest;
}

QvRecovery *qv_recovery_ref(QvRecovery *recovery)
{
    qv_ref_acquire(&recovery->refs);
    return recovery;
}

void qv_recovery_unref(QvRecovery *recovery)
{
    if (!recovery || !qv_ref_release(&recovery->refs))
        return;
    if (recovery->lock_fd >= 0)
        close(recovery->lock_fd);
    pthread_mutex_destroy(&recovery->mutex);
    g_free(recovery->lock_path);
    g_free(recovery->path);
    g_free(recovery);
}

const char *qv_recovery_path(const QvRecovery *recovery)
{
    return recovery->path;
}

int qv_recovery_ticket(const QvRecovery *recovery)
{
    return recovery->ticket;
}

static void remove_files(QvRecovery *recovery)
{
    pthread_mutex_lock(&recovery->mutex);
    (void)g_unlink(recovery->path);
    if (recovery->lock_fd >= 0) {
        (void)g_unlink(recovery->lock_path);
        close(recovery->lock_fd);
        recovery->lock_fd = -1;
    }
    pthread_mutex_unlock(&recovery->mutex);
}

bool qv_recovery_save(QvRecovery *recovery, int ticket, QvSource *source, const QvMix *mix,
                      const char *origin, GError **error)
{
    g_autofree char *parent = folder();
    if (ticket != recovery->ticket)
        return true;
    pthread_mutex_lock(&recovery->mutex);
    const bool held = g_mkdir_with_parents(parent, 0700) == 0 && take_lock(recovery);
    const int failure = errno;
    pthread_mutex_unlock(&recovery->mutex);
    const bool saved = held ? qv_project_save(recovery->path, source, mix, origin, error)
                            : qv_fail_errno(error, parent, failure);
    if (ticket != recovery->ticket)
        remove_files(recovery);
    return saved;
}

void qv_recovery_discard(QvRecovery *recovery)
{
    recovery->ticket++;
    remove_files(recovery);
}
