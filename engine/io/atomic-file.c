#include "io/atomic-file.h"

#include <errno.h>
#include <fcntl.h>
#include <glib/gstdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#define WRITEBACK_BYTES (4 << 20)
#define MAX_LINKS 40
#define MAX_ATTRIBUTE_BYTES 65536 /* Linux's limit, for a value and for the list of names */

struct QvAtomicFile {
    char *path;      /* as the caller gave it, for messages */
    char *target;    /* with links followed */
    char *temporary; /* NULL while the file has no name */
    int fd, failure;
    size_t unflushed;
};

int qv_fd_write(int fd, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        const ssize_t written = write(fd, (const char *)bytes + done, size - done);
        if (written < 0 && errno != EINTR)
            return errno;
        done += MAX(written, 0);
    }
    return 0;
}

size_t qv_fd_read_at(int fd, void *bytes, size_t size, int64_t offset)
{
    size_t done = 0;
    while (done < size) {
        const ssize_t got = pread(fd, (char *)bytes + done, size - done, offset + (int64_t)done);
        if (got == 0 || (got < 0 && errno != EINTR))
            break;
        done += MAX(got, 0);
    }
    return done;
}

int64_t qv_fd_size(int fd)
{
    struct stat status;
    return fstat(fd, &status) == 0 ? status.st_size : 0;
}

static char *temporary_name(const char *target)
{
    g_autofree char *folder = g_path_get_dirname(target);
    return g_strdup_printf("%s/.qanvas-%08x%08x.part", folder, g_random_int(), g_random_int());
}

/* A file with no name leaves nothing behind even after a kill. Not every file system has them,
 * and naming one later needs /proc. */
static void create(QvAtomicFile *file)
{
    g_autofree char *folder = g_path_get_dirname(file->target);
    if (access("/proc/self/fd", X_OK) == 0)
        file->fd = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666);
    if (file->fd < 0) {
        file->temporary = temporary_name(file->target);
        file->fd = open(file->temporary, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
    }
    if (file->fd < 0)
        file->failure = errno;
}

/* Follows links even to a file that is not there yet. */
static char *follow_links(const char *path)
{
    char *target = g_strdup(path);
    for (int i = 0; i < MAX_LINKS; i++) {
        g_autofree char *link = g_file_read_link(target, NULL);
        if (!link)
            break;
        g_autofree char *folder = g_path_get_dirname(target);
        g_free(target);
        target = g_build_filename(g_path_is_absolute(link) ? "/" : folder, link, NULL);
    }
    return target;
}

/* As much as is allowed: only root can give a file away, but a member can give it a group. Access
 * lists are among the attributes. */
static void inherit(const QvAtomicFile *file, const struct stat *old)
{
    const bool owned = fchown(file->fd, old->st_uid, old->st_gid) == 0;
    const bool grouped = owned || fchown(file->fd, (uid_t)-1, old->st_gid) == 0;
    g_autofree char *names = g_malloc(MAX_ATTRIBUTE_BYTES);
    g_autofree char *value = g_malloc(MAX_ATTRIBUTE_BYTES);
    (void)fremovexattr(file->fd, "system.posix_acl_access"); /* one that the folder gave it */
    const ssize_t length = listxattr(file->target, names, MAX_ATTRIBUTE_BYTES);
    for (const char *name = names; name < names + MAX(length, 0); name += strlen(name) + 1) {
        const ssize_t size = getxattr(file->target, name, value, MAX_ATTRIBUTE_BYTES);
        if (size >= 0)
            (void)fsetxattr(file->fd, name, value, size, 0);
    }
    (void)fchmod(file->fd, old->st_mode & (0777 | (grouped ? S_ISGID : 0)));
}

QvAtomicFile *qv_atomic_file_open(const char *path, GError **error)
{
    g_autoptr(QvAtomicFile) file = g_new0(QvAtomicFile, 1);
    file->path = g_strdup(path);
    file->target = follow_links(path);
    file->fd = -1;

    struct stat old;
    const bool exists = stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) {
        qv_fail_file(error, QV_ERROR_FAILED, path, _("it is a folder or a device, not a file"));
        return NULL;
    }
    if (exists ? access(file->target, W_OK) != 0 : errno != ENOENT)
        file->failure = errno;
    else
        create(file);
    if (!qv_atomic_file_check(file, error))
        return NULL;
    if (exists)
        inherit(file, &old);
    return g_steal_pointer(&file);
}

bool qv_atomic_file_write(QvAtomicFile *file, const void *bytes, size_t size)
{
    if (!file->failure)
        file->failure = qv_fd_write(file->fd, bytes, size);
    /* Starting the disk early leaves little for the commit to wait for. */
    file->unflushed += size;
    if (file->unflushed >= WRITEBACK_BYTES) {
        (void)sync_file_range(file->fd, 0, 0, SYNC_FILE_RANGE_WRITE);
        file->unflushed = 0;
    }
    return !file->failure;
}

bool qv_atomic_file_check(const QvAtomicFile *file, GError **error)
{
    return !file->failure || qv_fail_file(error, QV_ERROR_FAILED, file->path,
                                          _("cannot write it: %s"), g_strerror(file->failure));
}

int qv_atomic_file_fd(const QvAtomicFile *file)
{
    return file->fd;
}

static bool give_name(QvAtomicFile *file)
{
    if (file->temporary)
        return true;
    g_autofree char *handle = g_strdup_printf("/proc/self/fd/%d", file->fd);
    file->temporary = temporary_name(file->target);
    return linkat(AT_FDCWD, handle, AT_FDCWD, file->temporary, AT_SYMLINK_FOLLOW) == 0;
}

static int copy_over(int from, int to)
{
    char bytes[65536];
    const int64_t size = qv_fd_size(from);
    for (int64_t at = 0; at < size; at += (int64_t)sizeof bytes) {
        const size_t count = MIN(size - at, (int64_t)sizeof bytes);
        const int failure =
            qv_fd_read_at(from, bytes, count, at) == count ? qv_fd_write(to, bytes, count) : EIO;
        if (failure)
            return failure;
    }
    return ftruncate(to, size) == 0 && fsync(to) == 0 ? 0 : errno;
}

/* A rename would part a file from its other names, so that one is written over. The room is taken
 * first, and the whole new file stays beside it meanwhile. Returns the errno value. */
static int overwrite(const QvAtomicFile *file)
{
    const int fd = open(file->target, O_WRONLY | O_CLOEXEC);
    if (fd < 0)
        return errno;
    int failure = 0;
    if (fallocate(fd, FALLOC_FL_KEEP_SIZE, 0, MAX(qv_fd_size(file->fd), 1)) != 0 &&
        errno != EOPNOTSUPP)
        failure = errno;
    else if ((failure = copy_over(file->fd, fd)) != 0)
        (void)g_rename(file->temporary, file->target); /* so that this name at least is whole */
    close(fd);
    if (!failure)
        (void)g_unlink(file->temporary);
    return failure;
}

/* Until then a crash could undo the rename. Not every file system can do it. */
static void sync_folder(const char *target)
{
    g_autofree char *folder = g_path_get_dirname(target);
    const int fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0)
        return;
    (void)fsync(fd);
    close(fd);
}

static int put_in_place(QvAtomicFile *file)
{
    struct stat old;
    if (fsync(file->fd) != 0 || !give_name(file))
        return errno;
    if (stat(file->target, &old) == 0 && S_ISREG(old.st_mode) && old.st_nlink > 1)
        return overwrite(file);
    return g_rename(file->temporary, file->target) == 0 ? 0 : errno;
}

bool qv_atomic_file_commit(QvAtomicFile *file, GError **error)
{
    if (!file->failure)
        file->failure = put_in_place(file);
    if (!qv_atomic_file_check(file, error))
        return false;
    g_clear_pointer(&file->temporary, g_free);
    sync_folder(file->target);
    return true;
}

void qv_atomic_file_free(QvAtomicFile *file)
{
    if (!file)
        return;
    if (file->fd >= 0) {
        close(file->fd);
        if (file->temporary)
            (void)g_unlink(file->temporary);
    }
    g_free(file->temporary);
    g_free(file->target);
    g_free(file->path);
    g_free(file);
}

bool qv_file_replace(const char *path, const void *bytes, size_t size, GError **error)
{
    g_autoptr(QvAtomicFile) file = qv_atomic_file_open(path, error);
    if (!file)
        return false;
    qv_atomic_file_write(file, bytes, size);
    return qv_atomic_file_commit(file, error);
}

bool qv_same_file(const char *a, const char *b)
{
    g_autofree char *target_a = follow_links(a), *target_b = follow_links(b);
    g_autofree char *whole_a = g_canonicalize_filename(target_a, NULL);
    g_autofree char *whole_b = g_canonicalize_filename(target_b, NULL);
    struct stat status_a, status_b;
    return g_str_equal(whole_a, whole_b) ||
           (stat(a, &status_a) == 0 && stat(b, &status_b) == 0 &&
            status_a.st_dev == status_b.st_dev && status_a.st_ino == status_b.st_ino);
}
