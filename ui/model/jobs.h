/* Slow work, kept off the main thread. */
#pragma once

#include "model/editor.h"

typedef struct {
    const char *title; /* shown with a progress bar and a button to cancel; NULL for neither */
    bool unhurried;    /* gives way to playback and drawing */
    bool lasting;      /* goes on when another document is opened */
    /* On a thread of its own, touching nothing but `data`. */
    bool (*work)(void *data, QvProgress *progress, GError **error);
    /* On the main thread, unless the job was cancelled. `error` is NULL on success. Optional. */
    void (*done)(QvEditor *editor, void *data, const GError *error);
    GDestroyNotify free;
} QvJobKind;

typedef struct {
    const QvJobKind *kind;
    QvEditor *editor;
    void *data;
    QvProgress progress;
    double started_s;
    GError *error;
    GApplication *application;
} QvJob;

/* Has the jobs of a document end with it. Call before anything else follows the editor. */
void qv_jobs_attach(QvEditor *editor);

/* Takes over `data`. */
void qv_job_start(QvEditor *editor, const QvJobKind *kind, void *data);

/* The newest job of that kind that has not been cancelled, or NULL. */
QvJob *qv_jobs_find(const QvEditor *editor, const QvJobKind *kind);

void qv_jobs_cancel(QvEditor *editor, const QvJobKind *kind);
void qv_jobs_cancel_all(QvEditor *editor, bool lasting_too);
