/* Writing a file so that it is replaced whole or not at all. One thread at a time. */
#pragma once

#include "base/core.h"

typedef struct QvAtomicFile QvAtomicFile;

/* Starts a file that will take the place of `path`, or of what `path` links to, with its owner,
 * group, mode and extended attributes as far as allowed. */
QvAtomicFile *qv_atomic_file_open(const char *path, GError **error);

/* The first failure is kept and returned by every later check and by the commit, so a caller, or
 * a library that ignores errors, may write on regardless. */
bool qv_atomic_file_write(QvAtomicFile *file, const void *bytes, size_t size);
bool qv_atomic_file_check(const QvAtomicFile *file, GError **error);

int qv_atomic_file_fd(const QvAtomicFile *file);

/* Flushes the file to disk and puts it in place. A file with several hard links is written over,
 * so that they stay one file; a QvSource that has it open then sees it change. */
bool qv_atomic_file_commit(QvAtomicFile *file, GError **error);

/* Discards the file unless it was committed. */
void qv_atomic_file_free(QvAtomicFile *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvAtomicFile, qv_atomic_file_free)

/* All of the above in one call. */
bool qv_file_replace(const char *path, const void *bytes, size_t size, GError **error);

/* Writes everything or returns the errno value; 0 is success. */
int qv_fd_write(int fd, const void *bytes, size_t size);

/* Reads up to `size` bytes at `offset`; fewer come only at the end of the file or on an error. */
size_t qv_fd_read_at(int fd, void *bytes, size_t size, int64_t offset);

/* 0 on an error. */
int64_t qv_fd_size(int fd);

/* Whether two paths lead to one file, or would. */
bool qv_same_file(const char *a, const char *b);
