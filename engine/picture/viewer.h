/* Makes the editor's pictures of one recording in the background. One worker analyses tiles, those
 * in view first; another works out the masks of notes; a third paints the newest scene from
 * whatever there is. No call here waits for them. Call from one thread. */
#pragma once

#include "base/worker.h"
#include "picture/scene.h"

typedef struct {
    QvScene *scene;
    QvImage *image;
    QvImage *backdrop; /* the whole recording, small; NULL when the last one still holds */
    GPtrArray *sheets; /* what `image` was painted from */
    bool complete;     /* no stand-ins were needed */
} QvShot;

void qv_shot_free(QvShot *shot);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvShot, qv_shot_free)

typedef struct QvViewer QvViewer;

/* `notify` is called when there is a new shot, and never after qv_viewer_close. With the `stamp` of
 * the recording, which may be NULL, its overview is remembered. */
QvViewer *qv_viewer_new(const QvSignal *source, const char *stamp, QvNotify notify, void *data);
void qv_viewer_close(QvViewer *viewer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(QvViewer, qv_viewer_close)

void qv_viewer_show(QvViewer *viewer, QvScene *scene);

/* The newest shot, if there is one that has not been taken. */
QvShot *qv_viewer_take_shot(QvViewer *viewer);

/* How much of the overview is analysed, from 0 to 1. */
double qv_viewer_progress(QvViewer *viewer);
