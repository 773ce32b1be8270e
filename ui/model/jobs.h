/* Slow work, kept off the main thread. */
#pragma once

#include "model/editor.h"

typedef struct {
    const char *title; /* shown with a progress bar and a button to cancel; NULL for neither */
    bool unhurried;    /* gives way to playback and drawing */
    bool lasting;      /* goes on when another document is opened */
    /* On a thread of its own, touching nothing but `data`. */
    bool (*work)(void *data, QvProgress *progress, GError **error);
    /* On the main thread, unless the job was cancelled. `error` is NULL on success. */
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

/* Takes over `data`. */
void qv_job_start(QvEditor *editor, const QvJobKind *kind, void *data);

/* The newest job of that kind that has not been cancelled, or NULL. */
QvJob *qv_jobs_find(const QvEditor *editor, const QvJobKind *kind);

void qv_jobs_cancel(QvEditor *editor, const QvJobKind *kind);
void qv_jobs_cancel_all(QvEditor *editor, bool lasting_too);

/* A source that calls `callback` on the main thread after any thread has called qv_wake on it. */
GSource *qv_wake_new(void (*callback)(void *data), void *data);
void qv_wake(void *source);
void qv_wake_free(GSource *source);
