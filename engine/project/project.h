/* Project files (.qanvas). docs/formats.md describes them. Call from a worker thread. */
#pragma once

#include "document/mix.h"
#include "io/source.h"

#define QV_PROJECT_VERSION 3
#define QV_PROJECT_SUFFIX ".qanvas"

typedef struct {
    char *path;        /* of the project file */
    char *origin;      /* in a recovery copy, the project that it is unsaved work on; or NULL */
    char *source_path; /* absolute */
    char *fingerprint; /* NULL if the recording is not to be checked */
    char *warning;     /* of a key that means nothing, or NULL */
    QvMix *mix;
} QvProject;

void qv_project_free(QvProject *project);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvProject, qv_project_free)

/* Whether a file should be opened as a project, by its name or its first character. */
bool qv_project_recognise(const char *path);

/* Replaces the file whole or not at all. `origin` is NULL except for a recovery copy. */
bool qv_project_save(const char *path, QvSource *source, const QvMix *mix, const char *origin,
                     GError **error);

QvProject *qv_project_load(const char *path, GError **error);

/* The project in `root`, as if read from `path`. */
QvProject *qv_project_parse(JsonObject *root, const char *path, GError **error);

/* Opens the project's recording: at `path` if that is given, otherwise where the project says or
 * beside it. Fails with QV_ERROR_MISSING when it is not there, and with QV_ERROR_CHANGED when it
 * differs from the one that was edited, unless `accept_changed`. */
QvSource *qv_project_open_source(const QvProject *project, const char *path, bool accept_changed,
                                 QvProgress *progress, GError **error);
