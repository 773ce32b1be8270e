/* Exporting several parts of a mix, so that either all of the files appear or none does. */
#pragma once

#include "io/export.h"
#include "io/source.h"
#include "render/render.h"

/* Set up on any thread, and run on a worker. */
typedef struct {
    QvSource *source;
    QvMix *mix;
    GArray *onsets_s; /* for the adaptive transform; found by the run when NULL */
    QvExportOptions options;
    double speed;       /* at which every file plays, at the same pitch; 1 at first */
    int64_t start, end; /* the frames that are written; all of them at first */
    GArray *items;      /* private: what to write */
    GPtrArray *paths;   /* one for each */
    char *folder;       /* made if need be, for stems */
    GPtrArray *exports; /* of QvExport, after qv_batch_write */
    bool made_folder;
} QvBatch;

QvBatch *qv_batch_new(QvSource *source, QvMix *mix);

/* Discards files that were written and not committed. */
void qv_batch_free(QvBatch *batch);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvBatch, qv_batch_free)

void qv_batch_add(QvBatch *batch, QvPart part, const char *path);

/* Adds any sound made from the source. If its length differs it is taken to be the whole source,
 * stretched, and the cues, regions and loops move to match. */
void qv_batch_add_signal(QvBatch *batch, QvSignal *signal, const char *path);

/* The path "<folder>/<name>.<extension>" for the next qv_batch_add or qv_batch_add_signal. The
 * name is made harmless, and numbered if the batch has it already. The run makes the folder. */
char *qv_batch_name_stem(QvBatch *batch, const char *folder, const char *name,
                         const char *extension);

/* Every layer and the rest, as "01 <name>.<extension>" and so on. */
void qv_batch_add_stems(QvBatch *batch, const char *folder, const char *extension);

/* As qv_source_check_replace, for every path. Ask before writing and again before the commit. */
bool qv_batch_check_replace(const QvBatch *batch, GError **error);

/* Writing may be repeated, with other options; nothing is in place before the commit. With
 * `no_clip` all the files are lowered alike, so that stems still add up. */
bool qv_batch_write(QvBatch *batch, QvProgress *progress, GError **error);
bool qv_batch_commit(QvBatch *batch, GError **error);

/* The highest peak of the written files, and all their clamped samples. */
QvExportReport qv_batch_report(const QvBatch *batch);

/* What the written files could not keep, as sentences with one to a line, or NULL. */
char *qv_batch_warnings(const QvBatch *batch);
