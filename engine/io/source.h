/* A recording opened from a file. It never changes, and any thread may read it.
 *
 * The file stays open, so deleting it or renaming another over it does no harm. If it is
 * rewritten in place, reads give silence and qv_signal_check fails with QV_ERROR_CHANGED. */
#pragma once

#include "base/signal.h"
#include "io/metadata.h"

typedef struct QvSource QvSource;

/* Goes by the content, never the extension. A compressed file is decoded whole, so this may be
 * slow. Messages name the file. */
QvSource *qv_source_open(const char *path, QvProgress *progress, GError **error);

QvSource *qv_source_ref(QvSource *source);
void qv_source_unref(QvSource *source);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvSource, qv_source_unref)

/* These are borrowed. The path is absolute. */
QvSignal *qv_source_signal(QvSource *source);
const char *qv_source_path(const QvSource *source);
const QvMetadata *qv_source_metadata(const QvSource *source);

/* Identifies the file's bytes. The first call for an uncompressed file reads all of it. Borrowed.
 */
const char *qv_source_fingerprint(QvSource *source);

/* Names this very state of the file, without reading it. NULL once the file has changed, and if it
 * was read with a warning, which only reading it again would repeat. */
char *qv_source_stamp(QvSource *source);

/* Whether the path still leads to the file that was opened, unchanged. */
bool qv_source_is_in_place(const QvSource *source);

/* Fails if `path` leads to this recording's file and it was read with a warning: it may then hold
 * more than an export of it would. Reading can add a warning, so ask again before a commit. */
bool qv_source_check_replace(const QvSource *source, const char *path, GError **error);

/* The next thing that the user should know, each given once, or NULL. Reading can add one. */
char *qv_source_take_warning(QvSource *source);
