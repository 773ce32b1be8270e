/* Files that have a URI and no local path, as on a server or a phone that is not mounted as a
 * folder. The engine reads by position from a descriptor, so it is given a copy. Any thread. */
#pragma once

#include "base/progress.h"

#include <gio/gio.h>

/* The file that a path or a URI stands for. A local name wins, since "Op.27:2.wav" could be
 * either. */
GFile *qv_location_file(const char *location);

/* Copies a recording to the user's data folder, where it stays for the projects made on it, and
 * returns the path. Messages name `file`. May be slow. */
char *qv_remote_fetch(GFile *file, QvProgress *progress, GError **error);

/* Deletes a copy that turned out to be of no use, and makes `error` name `file` in its place. */
void qv_remote_reject(GFile *file, const char *copy, GError *error);
