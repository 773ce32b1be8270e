/* Writing signals to audio files, in constant memory. Call from a worker thread. */
#pragma once

#include "io/export-options.h"

/* A file that is written but not yet in place. Freeing it without a commit discards it, so
 * several exports can succeed or fail together. */
typedef struct QvExport QvExport;

QvExport *qv_export_write(QvSignal *signal, const char *path, const QvExportOptions *options,
                          QvProgress *progress, GError **error);
const QvExportReport *qv_export_report(const QvExport *export);
const char *qv_export_path(const QvExport *export);

/* Sentences for the user on what the file could not keep, each naming it. Borrowed. */
const GPtrArray *qv_export_warnings(const QvExport *export);

bool qv_export_commit(QvExport *export, GError **error);
void qv_export_free(QvExport *export);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvExport, qv_export_free)

/* Writes and commits. */
bool qv_export_file(QvSignal *signal, const char *path, const QvExportOptions *options,
                    QvProgress *progress, GError **error);
